// Spherobot's motor board, for an Uno or a Nano. Wiring is in pins.h; all tuning comes from the host.
#include <avr/sleep.h>
#include <avr/wdt.h>

#include "encoders.h"
#include "link.h"
#include "messages.h"
#include "motor.h"
#include "pins.h"
#include "ranger.h"
#include "steering.h"

// With the watchdog's 30 ms, the motors stop within 250 ms even if the loop hangs at the end.
const uint32_t COMMAND_LIFE_US = 200000;
const uint32_t TICK_US = 10000, DEBOUNCE_US = 2000;
const uint8_t TICKS_PER_STATE = 2, TICKS_PER_PING = 6;

Link link;
Motor leftMotor(PIN_LEFT_PWM, PIN_LEFT_IN1, PIN_LEFT_IN2);
Motor rightMotor(PIN_RIGHT_PWM, PIN_RIGHT_IN1, PIN_RIGHT_IN2);
Configure config;  // session 0: not configured
Drive command;
State state;
uint8_t commandSequence;
uint32_t switchClosedAt, trippedAt;

// After a watchdog reset the watchdog is still running, too fast for the core's start-up.
void stopWatchdog() __attribute__((naked, used, section(".init3")));
void stopWatchdog() {
  MCUSR = 0;
  wdt_disable();
}

void halt(uint8_t reason) {
  if (reason != NO_COMMAND) trippedAt = micros();
  if (!state.halts) {
    leftMotor.brake();
    rightMotor.brake();
  }
  state.halts |= reason;
}

void onHello() {
  halt(NO_COMMAND);
  config.session = 0;
  const Identity identity = {PROTOCOL, PROTOCOL, FIRMWARE_REVISION, 0};
  link.send(IDENTITY, &identity, sizeof identity);
}

bool isGain(float value) { return value >= 0 && value <= 100; }

void onConfigure(const Configure *wanted) {
  if (!wanted || wanted->protocol != PROTOCOL || wanted->options & ~KNOWN_OPTIONS) return;
  const Tuning &tuning = wanted->tuning;
  if (!isGain(tuning.feedforward) || !isGain(tuning.proportional) || !isGain(tuning.integral) ||
      !isGain(tuning.friction))
    return;
  halt(NO_COMMAND);
  config = *wanted;
  commandSequence = link.sequence();
}

// A command quotes the clock of the newest state that the host had seen, and ages from then.
// One that was held up on the way is therefore already dead.
bool isAlive(const Drive &drive) { return micros() - drive.clock < COMMAND_LIFE_US; }

void onDrive(const Drive *drive) {
  if (!drive || !config.session || drive->session != config.session || !isAlive(*drive)) return;
  const bool newer = int8_t(link.sequence() - commandSequence) > 0;
  if (!newer && isAlive(command)) return;
  commandSequence = link.sequence();
  command = *drive;
  state.halts &= ~NO_COMMAND;

  if (command.request == RELEASE) {
    command.left = command.right = 0;
    const uint32_t now = micros();
    const bool sawTheTrip = now - command.clock < now - trippedAt;
    if (sawTheTrip && !(state.halts & SWITCH_OPEN)) state.halts = 0;
  } else if (command.request != RUN && !(state.halts & LATCHED)) {
    halt(LATCHED);
  }
  if (!state.halts) steer(command.servoUs);
}

void readFrames() {
  for (int waiting = Serial.available(); waiting > 0; waiting--) {
    if (!link.receive(Serial.read())) continue;
    switch (link.type()) {
      case HELLO: onHello(); break;
      case CONFIGURE: onConfigure(link.payload<Configure>()); break;
      case DRIVE: onDrive(link.payload<Drive>()); break;
    }
  }
}

void watchStopSwitch() {
  if (digitalRead(PIN_STOP) == LOW) {
    switchClosedAt = micros();
    state.halts &= ~SWITCH_OPEN;
  } else if (micros() - switchClosedAt > DEBOUNCE_US) {
    halt(SWITCH_OPEN | LATCHED);
  }
}

int16_t travel(uint16_t count, uint16_t before, uint8_t reversal) {
  return config.options & reversal ? before - count : count - before;
}

void regulate() {
  static Counts before;
  const Counts counts = readEncoders();
  const uint32_t now = micros();
  const float seconds = (now - state.clock) * 1e-6;
  const int16_t left = travel(counts.left, before.left, REVERSE_LEFT_ENCODER);
  const int16_t right = travel(counts.right, before.right, REVERSE_RIGHT_ENCODER);
  before = counts;
  state.clock = now;
  state.left += left;
  state.right += right;

  if (!state.halts && !leftMotor.regulate(command.left, left, seconds, config.tuning,
                                          config.options & REVERSE_LEFT_MOTOR))
    halt(LEFT_STALLED | LATCHED);
  if (!state.halts && !rightMotor.regulate(command.right, right, seconds, config.tuning,
                                           config.options & REVERSE_RIGHT_MOTOR))
    halt(RIGHT_STALLED | LATCHED);
}

void report() {
  const Echo echo = lastEcho();
  state.session = config.session;
  state.battery = analogRead(PIN_BATTERY);
  state.echoUs = echo.microseconds;
  state.pings = echo.pings;
  state.badFrames = link.badFrames();
  link.send(STATE, &state, sizeof state);
}

void tick() {
  static uint8_t ticks;
  regulate();
  if (ticks % TICKS_PER_STATE == 0) report();
  if (ticks == 0 && config.options & USE_RANGER) ping();
  ticks = (ticks + 1) % TICKS_PER_PING;
  digitalWrite(PIN_LED, !(state.halts & NO_COMMAND));
}

void setup() {
  state.halts = NO_COMMAND;
  leftMotor.begin();
  rightMotor.begin();
  pinMode(PIN_STOP, INPUT_PULLUP);
  pinMode(PIN_LED, OUTPUT);
  beginEncoders();
  beginRanger();
  beginSteering();
  Serial.begin(BAUD_RATE);
  set_sleep_mode(SLEEP_MODE_IDLE);
  wdt_enable(WDTO_30MS);
}

void loop() {
  static uint8_t lastMillisecond;
  static uint32_t lastTick;
  // Every encoder edge wakes the chip, and most need nothing more.
  while (uint8_t(millis()) == lastMillisecond) sleep_mode();
  lastMillisecond = millis();

  wdt_reset();
  watchStopSwitch();
  readFrames();
  if (!isAlive(command)) halt(NO_COMMAND);
  if (micros() - lastTick >= TICK_US) {
    // Keeps the mean rate, but never runs ticks in a burst.
    lastTick = micros() - lastTick < TICK_US * 3 / 2 ? lastTick + TICK_US : micros();
    tick();
  }
}
