#include "encoders.h"

#include <Arduino.h>
#include <util/atomic.h>

#include "pins.h"

static const uint32_t MASK = bit(PIN_LEFT_ENCODER_A) | bit(PIN_LEFT_ENCODER_B) |
                             bit(PIN_RIGHT_ENCODER_A) | bit(PIN_RIGHT_ENCODER_B);
static_assert((MASK & ~0xFCul) == 0, "encoders must be on D2 to D7");

static volatile uint16_t left, right;
static uint8_t previous;

// If both channels changed, an edge was missed and the direction is unknown.
template <uint8_t A, uint8_t B>
static inline void count(volatile uint16_t &total, uint8_t levels, uint8_t changed) {
  const bool aChanged = changed & _BV(A), bChanged = changed & _BV(B);
  if (aChanged == bChanged) return;
  const bool differ = bool(levels & _BV(A)) != bool(levels & _BV(B));
  total += differ == aChanged ? 1 : -1;
}

ISR(PCINT2_vect) {
  const uint8_t levels = PIND, changed = levels ^ previous;
  previous = levels;
  count<PIN_LEFT_ENCODER_A, PIN_LEFT_ENCODER_B>(left, levels, changed);
  count<PIN_RIGHT_ENCODER_A, PIN_RIGHT_ENCODER_B>(right, levels, changed);
}

void beginEncoders() {
  PORTD |= MASK;  // pull-ups
  delayMicroseconds(50);
  previous = PIND;
  PCMSK2 = MASK;
  PCICR |= _BV(PCIE2);
}

Counts readEncoders() {
  Counts counts;
  ATOMIC_BLOCK(ATOMIC_RESTORESTATE) { counts = {left, right}; }
  return counts;
}
