// The pendulum drive's servo. Timer1 makes the pulses, so interrupts cannot make it jitter.
#pragma once
#include <Arduino.h>

#include "pins.h"

static_assert(PIN_SERVO == 9, "the servo must be on D9");

inline void beginSteering() {
  // ICR1 can be written only in a mode that counts up to it: so mode, then period, then clock.
  TCCR1B = 0;
  TCCR1A = _BV(WGM11);
  TCCR1B = _BV(WGM13) | _BV(WGM12);
  ICR1 = 39999;  // 20 ms, in half microseconds
  TCCR1B |= _BV(CS11);
  pinMode(PIN_SERVO, OUTPUT);
}

// 0 leaves the servo as it is; there are no pulses before the first other value.
inline void steer(uint16_t microseconds) {
  if (microseconds == 0) return;
  OCR1A = 2 * constrain(microseconds, 500, 2500) - 1;
  TCCR1A |= _BV(COM1A1);
}
