// The messages of docs/serial-protocol.md. Fields are only ever appended.
#pragma once
#include <stdint.h>

const uint32_t BAUD_RATE = 115200;
const uint8_t PROTOCOL = 1;
const uint16_t FIRMWARE_REVISION = 2;

enum : uint8_t { HELLO = 0x01, CONFIGURE = 0x02, DRIVE = 0x03, IDENTITY = 0x81, STATE = 0x82 };

struct __attribute__((packed)) Identity {
  uint8_t oldestProtocol, newestProtocol;
  uint16_t revision;
  uint32_t features;
};

enum : uint8_t {
  REVERSE_LEFT_MOTOR = 1,
  REVERSE_RIGHT_MOTOR = 2,
  REVERSE_LEFT_ENCODER = 4,
  REVERSE_RIGHT_ENCODER = 8,
  USE_RANGER = 16,
  KNOWN_OPTIONS = 31,
};

struct __attribute__((packed)) Tuning {
  float feedforward, proportional, integral, friction;
  uint16_t lagMs, stallMs;
};

struct __attribute__((packed)) Configure {
  uint8_t protocol;
  uint16_t session;
  uint8_t options;
  Tuning tuning;
};

enum : uint8_t { RUN = 0, LATCH = 1, RELEASE = 2 };

struct __attribute__((packed)) Drive {
  uint16_t session;
  uint32_t clock;
  int16_t left, right;
  uint16_t servoUs;
  uint8_t request;
};

enum : uint8_t {
  NO_COMMAND = 1,
  SWITCH_OPEN = 2,
  LATCHED = 4,
  LEFT_STALLED = 8,
  RIGHT_STALLED = 16,
};

struct __attribute__((packed)) State {
  uint16_t session;
  uint32_t clock;
  uint16_t left, right;
  uint16_t battery;
  uint16_t echoUs;
  uint8_t pings;
  uint8_t halts;
  uint8_t badFrames;
};
