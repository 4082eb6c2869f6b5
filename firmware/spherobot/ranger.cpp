#include "ranger.h"

#include <Arduino.h>
#include <util/atomic.h>

#include "pins.h"

static_assert(PIN_ECHO >= A0 && PIN_ECHO <= A5, "the echo must be on A0 to A5");

static const uint16_t NO_ANSWER = 0, NO_ECHO = 0xFFFF;
static volatile enum : uint8_t { IDLE, TRIGGERED, LISTENING } phase;
static volatile uint32_t rose;
static volatile uint16_t width;
static volatile uint8_t pings;

static void finish(uint32_t microseconds) {
  width = min(microseconds, NO_ECHO);
  pings++;
  phase = IDLE;
}

ISR(PCINT1_vect) {
  const bool high = PINC & _BV(PIN_ECHO - A0);
  if (high && phase == TRIGGERED) {
    rose = micros();
    phase = LISTENING;
  } else if (!high && phase == LISTENING) {
    finish(micros() - rose);
  }
}

void beginRanger() {
  pinMode(PIN_TRIGGER, OUTPUT);
  pinMode(PIN_ECHO, INPUT_PULLUP);
  PCMSK1 = _BV(PIN_ECHO - A0);
  PCICR |= _BV(PCIE1);
}

void ping() {
  ATOMIC_BLOCK(ATOMIC_RESTORESTATE) {
    if (phase != IDLE) finish(phase == LISTENING ? NO_ECHO : NO_ANSWER);
    phase = TRIGGERED;
  }
  digitalWrite(PIN_TRIGGER, HIGH);
  delayMicroseconds(10);
  digitalWrite(PIN_TRIGGER, LOW);
}

Echo lastEcho() {
  Echo echo;
  ATOMIC_BLOCK(ATOMIC_RESTORESTATE) { echo = {width, pings}; }
  return echo;
}
