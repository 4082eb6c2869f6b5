// An ATmega328P under simavr, with motors, encoders and a ranger behind the firmware's pins.
#include <avr_adc.h>
#include <avr_extint.h>
#include <avr_ioport.h>
#include <avr_uart.h>
#include <math.h>
#include <sim_avr.h>
#include <sim_hex.h>
#include <stdlib.h>
#include <string.h>

#include "pins.h"

enum { MHZ = 16, STEP_US = 20, STEPS_PER_BYTE = 5, ECHO_DELAY_US = 460, QUEUE = 4096 };
enum { PINB = 0x23, PINC = 0x26, PIND = 0x29, DDR = 1, PORT = 2 };
enum { TCCR0A = 0x44, OCR0A = 0x47, OCR0B = 0x48, TCCR1A = 0x80, TCCR1B = 0x81 };
enum { ICR1 = 0x86, OCR1A = 0x88, WGM10 = 0x01, WGM13 = 0x10 };
enum { TCCR2A = 0xB0, OCR2A = 0xB3, OCR2B = 0xB4, COM_A = 0x80, COM_B = 0x20 };

// `Motor` and `Bench` are mirrored in chip.py. Speeds are in encoder counts a second.
typedef struct {
  double top_speed, time_constant, friction, encoder_sign;
  double duty, braking, speed, position;
} Motor;

typedef struct {
  Motor motors[2];
  double battery_pin_volts, servo_us;
  int32_t switch_open, echo_us, boot_us, resets, lowest_stack;
} Bench;

typedef struct {
  avr_io_t io;  // first, so that simavr's reset call finds the board
  Bench *bench;
  avr_t *avr;
  uint64_t steps, echo_from, echo_until;
  uint32_t levels;
  double encoder_position[2];
  int64_t edges[2];
  int timer1_top;
  int attached, uart_full, triggered, received, delivered, sent;
  uint8_t incoming[QUEUE], outgoing[QUEUE];
} Board;

static const int WIRING[2][5] = {
    {PIN_LEFT_PWM, PIN_LEFT_IN1, PIN_LEFT_IN2, PIN_LEFT_ENCODER_A, PIN_LEFT_ENCODER_B},
    {PIN_RIGHT_PWM, PIN_RIGHT_IN1, PIN_RIGHT_IN2, PIN_RIGHT_ENCODER_A, PIN_RIGHT_ENCODER_B},
};
static const uint32_t INPUTS = 1 << PIN_LEFT_ENCODER_A | 1 << PIN_LEFT_ENCODER_B |
                               1 << PIN_RIGHT_ENCODER_A | 1 << PIN_RIGHT_ENCODER_B |
                               1 << PIN_STOP | 1 << PIN_ECHO;

typedef struct {
  char name;
  int address, first_pin, mask;
} Port;

static Port port_of(int pin) {
  if (pin < 8) return (Port){'D', PIND, 0, 0xFF};
  return pin < 14 ? (Port){'B', PINB, 8, 0x3F} : (Port){'C', PINC, 14, 0x3F};
}

static avr_irq_t *pin_irq(Board *board, int pin) {
  const Port port = port_of(pin);
  return avr_io_getirq(board->avr, AVR_IOCTL_IOPORT_GETIRQ(port.name), pin - port.first_pin);
}

static avr_irq_t *uart_irq(Board *board, int which) {
  return avr_io_getirq(board->avr, AVR_IOCTL_UART_GETIRQ('0'), which);
}

static int output(Board *board, int pin) {
  const Port port = port_of(pin);
  const uint8_t *registers = board->avr->data + port.address;
  return (registers[DDR] & registers[PORT]) >> (pin - port.first_pin) & 1;
}

static int pulled_up(Board *board, int pin) {
  const Port port = port_of(pin);
  const uint8_t *registers = board->avr->data + port.address;
  return (~registers[DDR] & registers[PORT]) >> (pin - port.first_pin) & 1;
}

// The real chip takes a write to ICR1 only in modes 8, 10, 12 and 14. simavr takes any.
static void on_icr1(avr_t *avr, avr_io_addr_t address, uint8_t low, void *board) {
  uint8_t *data = avr->data;
  data[address] = low;
  if (data[TCCR1B] & WGM13 && !(data[TCCR1A] & WGM10))
    ((Board *)board)->timer1_top = low | data[ICR1 + 1] << 8;
}

// A servo wants a pulse every 20 ms: fast PWM up to ICR1 (mode 14), counting half microseconds.
static double servo_pulse(Board *board) {
  const uint8_t *data = board->avr->data;
  const int period = board->timer1_top + 1;
  const int driven = data[PINB + DDR] >> (PIN_SERVO - 8) & 1;
  if (!driven || data[TCCR1A] != (COM_A | 0x02) || data[TCCR1B] != 0x1A || period != 40000) return 0;
  return ((data[OCR1A] | data[OCR1A + 1] << 8) + 1) / 2.0;
}

// Read from the timers' registers, as simavr makes no edges in some PWM modes.
static double pwm(Board *board, int pin) {
  const uint8_t *data = board->avr->data;
  if (pin == 3 && data[TCCR2A] & COM_B) return data[OCR2B] / 255.0;
  if (pin == 5 && data[TCCR0A] & COM_B) return data[OCR0B] / 255.0;
  if (pin == 6 && data[TCCR0A] & COM_A) return data[OCR0A] / 255.0;
  if (pin == 11 && data[TCCR2A] & COM_A) return data[OCR2A] / 255.0;
  return output(board, pin);
}

static void force_input(Board *board, int pin) {
  const Port port = port_of(pin);
  const int level = board->levels >> pin & 1, bit = 1 << (pin - port.first_pin);
  // Without this, the firmware's pull-ups would override the level.
  avr_ioport_external_t external = {.name = port.name,
                                    .mask = INPUTS >> port.first_pin & port.mask,
                                    .value = board->levels >> port.first_pin & port.mask};
  avr_ioctl(board->avr, AVR_IOCTL_IOPORT_SET_EXTERNAL(port.name), &external);
  avr_raise_irq(pin_irq(board, pin), level);
  uint8_t *levels = board->avr->data + port.address;
  *levels = level ? *levels | bit : *levels & ~bit;
}

static void set_input(Board *board, int pin, int level) {
  if ((board->levels >> pin & 1) == !!level) return;
  board->levels ^= 1u << pin;
  force_input(board, pin);
}

// A DC motor with its load: first order, with dry friction as a share of full power.
static void turn_motor(Board *board, int side) {
  Motor *motor = &board->bench->motors[side];
  const int *pins = WIRING[side];
  const double seconds = STEP_US * 1e-6, share = seconds / motor->time_constant;
  motor->duty = pwm(board, pins[0]) * (output(board, pins[1]) - output(board, pins[2]));
  motor->braking = pwm(board, pins[0]) * output(board, pins[1]) * output(board, pins[2]);
  const double speed = motor->speed + (motor->duty * motor->top_speed - motor->speed) * share;
  const double drag = motor->friction * motor->top_speed * share;
  motor->speed = fabs(speed) <= drag ? 0 : speed - copysign(drag, speed);
  motor->position += motor->speed * seconds;

  board->encoder_position[side] += motor->encoder_sign * motor->speed * seconds;
  const double owed = board->encoder_position[side] - board->edges[side];
  board->edges[side] += (owed >= 1) - (owed <= -1);
  set_input(board, pins[3], (board->edges[side] + 1) & 2);
  set_input(board, pins[4], board->edges[side] & 2);
}

static void step_surroundings(Board *board) {
  const uint64_t now = ++board->steps * STEP_US;
  turn_motor(board, 0);
  turn_motor(board, 1);
  set_input(board, PIN_STOP, board->bench->switch_open && pulled_up(board, PIN_STOP));
  set_input(board, PIN_ECHO, now >= board->echo_from && now < board->echo_until);
  if (board->steps % STEPS_PER_BYTE || board->delivered == board->received) return;
  if (board->bench->boot_us > 0)
    board->delivered++;
  else if (!board->uart_full)
    avr_raise_irq(uart_irq(board, UART_IRQ_INPUT), board->incoming[board->delivered++]);
}

static avr_cycle_count_t on_step(avr_t *avr, avr_cycle_count_t when, void *board) {
  step_surroundings(board);
  return when + STEP_US * MHZ;
}

static void on_trigger(avr_irq_t *irq, uint32_t level, void *param) {
  Board *board = param;
  const uint64_t now = board->steps * STEP_US;
  if (board->triggered && !level && now >= board->echo_until) {
    board->echo_from = now + ECHO_DELAY_US;
    board->echo_until = board->echo_from + board->bench->echo_us;
  }
  board->triggered = level;
}

static void on_byte(avr_irq_t *irq, uint32_t byte, void *param) {
  Board *board = param;
  if (board->sent < QUEUE) board->outgoing[board->sent++] = byte;
}

static void on_xon(avr_irq_t *irq, uint32_t on, void *board) { ((Board *)board)->uart_full = 0; }
static void on_xoff(avr_irq_t *irq, uint32_t on, void *board) { ((Board *)board)->uart_full = on; }
static void never_sleep(avr_t *avr, avr_cycle_count_t cycles) {}
static void never_log(avr_t *avr, const int level, const char *format, va_list arguments) {}

static void on_reset(avr_io_t *io) {
  Board *board = (Board *)io;
  board->bench->resets++;
  board->attached = board->timer1_top = 0;
}

// A reset, by the watchdog too, undoes all of this.
static void attach(Board *board) {
  uint32_t no_console = 0;
  avr_ioctl(board->avr, AVR_IOCTL_UART_SET_FLAGS('0'), &no_console);
  // Otherwise simavr polls D2 and D3 at every cycle while they are low.
  avr_extint_set_strict_lvl_trig(board->avr, 0, 0);
  avr_extint_set_strict_lvl_trig(board->avr, 1, 0);
  avr_cycle_timer_register(board->avr, STEP_US * MHZ, on_step, board);
  for (int pin = 0; pin < 20; pin++)
    if (INPUTS >> pin & 1) force_input(board, pin);
  board->uart_full = 0;
  board->attached = 1;
}

Board *board_open(const char *hex_file, Bench *bench) {
  avr_global_logger_set(never_log);
  uint32_t size, start;
  uint8_t *image = read_ihex_file(hex_file, &size, &start);
  if (!image) return NULL;
  Board *board = calloc(1, sizeof *board);
  avr_t *avr = board->avr = avr_make_mcu_by_name("atmega328p");
  board->bench = bench;
  avr_init(avr);
  avr->frequency = MHZ * 1000000;
  avr->vcc = avr->avcc = avr->aref = 5000;
  avr->sleep = never_sleep;
  avr_loadcode(avr, image, size, start);
  free(image);
  bench->lowest_stack = avr->ramend;

  avr_irq_register_notify(uart_irq(board, UART_IRQ_OUTPUT), on_byte, board);
  avr_irq_register_notify(uart_irq(board, UART_IRQ_OUT_XON), on_xon, board);
  avr_irq_register_notify(uart_irq(board, UART_IRQ_OUT_XOFF), on_xoff, board);
  avr_irq_register_notify(pin_irq(board, PIN_TRIGGER), on_trigger, board);
  avr_register_io_write(avr, ICR1, on_icr1, board);
  board->io = (avr_io_t){.kind = "board", .reset = on_reset};
  avr_register_io(avr, &board->io);
  return board;
}

// Queues `input` for the UART, runs, and returns the number of bytes put into `output`.
int board_run(Board *board, int microseconds, const uint8_t *input, int size, uint8_t *output) {
  avr_t *avr = board->avr;
  Bench *bench = board->bench;
  board->received -= board->delivered;
  memmove(board->incoming, board->incoming + board->delivered, board->received);
  if (size > QUEUE - board->received) size = QUEUE - board->received;
  memcpy(board->incoming + board->received, input, size);
  board->received += size;
  board->delivered = board->sent = 0;
  avr_raise_irq(avr_io_getirq(avr, AVR_IOCTL_ADC_GETIRQ, PIN_BATTERY - 14),
                fmin(fmax(bench->battery_pin_volts, 0), 5) * 1000);

  for (const uint64_t end = board->steps + microseconds / STEP_US; board->steps < end;) {
    if (!board->attached) attach(board);
    if (bench->boot_us > 0 || avr->state == cpu_Done || avr->state == cpu_Crashed) {
      step_surroundings(board);
      if (bench->boot_us > 0) bench->boot_us -= STEP_US;
      continue;
    }
    avr_run(avr);
    // With interrupts off the pointer may be half written.
    const int stack = avr->data[R_SPL] | avr->data[R_SPH] << 8;
    if (avr->sreg[S_I] && stack < bench->lowest_stack) bench->lowest_stack = stack;
  }
  bench->servo_us = servo_pulse(board);
  memcpy(output, board->outgoing, board->sent);
  return board->sent;
}

void board_reset(Board *board) { avr_reset(board->avr); }

// Sends the program into an endless loop in the last word of flash.
void board_hang(Board *board) {
  uint8_t jump_to_self[] = {0xFF, 0xCF};
  avr_t *avr = board->avr;
  while (avr->state == cpu_Running) avr_run(avr);  // leave any interrupt handler first
  avr->pc = avr->flashend - 1;
  avr_loadcode(avr, jump_to_self, sizeof jump_to_self, avr->pc);
}

void board_poke(Board *board, int address, const uint8_t *bytes, int size) {
  if (address >= 0 && address + size <= board->avr->ramend + 1)
    memcpy(board->avr->data + address, bytes, size);
}

void board_close(Board *board) {
  avr_terminate(board->avr);
  free(board->avr);
  free(board);
}
