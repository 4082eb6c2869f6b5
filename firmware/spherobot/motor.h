// One motor and its speed loop. Speeds are in encoder counts a second, duty from -1 to 1.
#pragma once
#include "messages.h"

class Motor {
 public:
  Motor(uint8_t pwm, uint8_t in1, uint8_t in2) : pwm_(pwm), in1_(in1), in2_(in2) {}
  void begin();
  void brake();
  // One step of the loop. False once full power has failed to turn it for the stall time.
  bool regulate(int16_t target, int16_t moved, float seconds, const Tuning &tuning, bool reversed);

 private:
  const uint8_t pwm_, in1_, in2_;
  float smoothed_ = 0, expected_ = 0, integral_ = 0, stalledFor_ = 0;
};
