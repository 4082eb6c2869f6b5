// Every pin, by its Arduino number (A0 is 14). The emulated board is wired from this file too.
#pragma once

enum {
  // Encoders may use any of D2 to D7, which share one interrupt.
  PIN_LEFT_ENCODER_A = 2,
  PIN_LEFT_ENCODER_B = 3,
  PIN_RIGHT_ENCODER_A = 4,
  PIN_RIGHT_ENCODER_B = 7,

  // A driver with two direction inputs a motor, such as the TB6612FNG or L298N.
  // PWM may be on D3, D5, D6 or D11. A pendulum drive uses the left motor.
  PIN_LEFT_PWM = 5,
  PIN_LEFT_IN1 = 8,
  PIN_LEFT_IN2 = 10,
  PIN_RIGHT_PWM = 6,
  PIN_RIGHT_IN1 = 11,
  PIN_RIGHT_IN2 = 12,

  PIN_SERVO = 9,     // must be D9: Timer1 makes the pulses
  PIN_LED = 13,      // lit while commands arrive
  PIN_BATTERY = 14,  // through a divider
  PIN_STOP = 15,     // a normally closed switch to ground, so that a broken wire stops too
  PIN_TRIGGER = 16,
  PIN_ECHO = 17,     // any of A0 to A5
};
