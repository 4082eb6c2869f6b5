// Counts every edge of both quadrature encoders, modulo 65536.
#pragma once
#include <stdint.h>

struct Counts {
  uint16_t left, right;
};

void beginEncoders();
Counts readEncoders();
