// Frames on the serial line: COBS between zero bytes, with a sequence number and a CRC-32.
#pragma once
#include <stdint.h>

class Link {
 public:
  // Takes one received byte. True when it completes a sound frame, valid until the next call.
  bool receive(uint8_t byte);
  // Drops the frame if it would have to wait.
  void send(uint8_t type, const void *payload, uint8_t size);

  uint8_t type() const { return buffer_[0]; }
  uint8_t sequence() const { return buffer_[1]; }
  uint8_t badFrames() const { return badFrames_; }

  // Null if the payload is too short. Bytes beyond the message are a later release's.
  template <class Message>
  const Message *payload() const {
    return payloadSize_ >= sizeof(Message) ? reinterpret_cast<const Message *>(buffer_ + 2) : nullptr;
  }

 private:
  static const uint8_t MAX_BODY = 60, OVERHEAD = 6;
  bool decode(uint8_t size);

  uint8_t buffer_[MAX_BODY + 1];
  uint8_t filled_ = 0, payloadSize_ = 0, sent_ = 0, badFrames_ = 0;
};
