// An HC-SR04, timed by interrupt so that nothing waits for the echo.
#pragma once
#include <stdint.h>

struct Echo {
  uint16_t microseconds;  // 0: the sensor did not answer; 65535: it is still listening
  uint8_t pings;          // rises with each result
};

void beginRanger();
void ping();
Echo lastEcho();
