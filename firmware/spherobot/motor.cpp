#include "motor.h"

#include <Arduino.h>

static const float SMOOTHING = 0.5;     // at a low speed, one count more is a big step
static const float STALL_SPEED = 0.02;  // of the speed at full power

void Motor::begin() {
  pinMode(pwm_, OUTPUT);
  pinMode(in1_, OUTPUT);
  pinMode(in2_, OUTPUT);
  brake();
}

void Motor::brake() {
  digitalWrite(pwm_, LOW);  // no burst of power while the inputs change
  digitalWrite(in1_, HIGH);
  digitalWrite(in2_, HIGH);
  digitalWrite(pwm_, HIGH);
  smoothed_ = expected_ = integral_ = stalledFor_ = 0;
}

bool Motor::regulate(int16_t target, int16_t moved, float seconds, const Tuning &tuning,
                     bool reversed) {
  if (target == 0) {
    brake();
    return true;
  }
  const float speed = moved / seconds;
  smoothed_ += (speed - smoothed_) * SMOOTHING;
  const float direct = tuning.feedforward * target + tuning.proportional * (target - smoothed_) +
                       (target > 0 ? tuning.friction : -tuning.friction);
  const float wanted = direct + integral_;
  const bool saturated = !(fabs(wanted) < 1);
  // The integral forgives a motor's usual lag; otherwise every ramp would end in an overshoot.
  expected_ += (target - expected_) * seconds / (seconds + tuning.lagMs * 0.001);
  const float shortfall = expected_ - speed;
  if (!saturated || (shortfall > 0) != (wanted > 0))
    integral_ += tuning.integral * shortfall * seconds;
  const float duty = saturated ? (wanted > 0 ? 1 : -1) : wanted;

  // A loose or reversed encoder looks the same as a blocked wheel, and would run away.
  const bool stuck = fabs(duty) > 0.9 && duty * speed * tuning.feedforward < STALL_SPEED;
  stalledFor_ = stuck ? stalledFor_ + seconds : 0;
  if (stalledFor_ * 1000 > tuning.stallMs) return false;

  const bool forward = (duty > 0) != reversed;
  analogWrite(pwm_, fabs(duty) * 255 + 0.5);
  digitalWrite(in1_, forward);
  digitalWrite(in2_, !forward);
  return true;
}
