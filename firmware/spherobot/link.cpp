#include "link.h"

#include <Arduino.h>

static uint32_t crc32(const uint8_t *bytes, uint8_t size) {
  uint32_t crc = 0xFFFFFFFF;
  while (size--) {
    crc ^= *bytes++;
    for (uint8_t bit = 0; bit < 8; bit++) crc = crc & 1 ? (crc >> 1) ^ 0xEDB88320 : crc >> 1;
  }
  return ~crc;
}

bool Link::receive(uint8_t byte) {
  if (byte != 0) {
    if (filled_ < sizeof buffer_) buffer_[filled_] = byte;
    if (filled_ <= sizeof buffer_) filled_++;  // one beyond the end marks an overlong frame
    return false;
  }
  const uint8_t size = filled_;
  filled_ = 0;
  if (size == 0) return false;
  if (size <= sizeof buffer_ && decode(size)) return true;
  badFrames_++;
  return false;
}

bool Link::decode(uint8_t size) {
  if (size <= OVERHEAD) return false;
  uint16_t nextCode = buffer_[0];
  for (uint8_t i = 1; i < size; i++) {
    const uint8_t byte = buffer_[i];
    buffer_[i - 1] = i == nextCode ? 0 : byte;
    if (i == nextCode) nextCode += byte;
  }
  if (nextCode != size) return false;
  payloadSize_ = size - 1 - OVERHEAD;
  uint32_t crc;
  memcpy(&crc, buffer_ + 2 + payloadSize_, sizeof crc);
  return crc == crc32(buffer_, 2 + payloadSize_);
}

void Link::send(uint8_t type, const void *payload, uint8_t size) {
  uint8_t frame[MAX_BODY + 3];
  const uint8_t end = 2 + size + OVERHEAD;
  const uint8_t sequence = sent_++;
  if (end >= sizeof frame || Serial.availableForWrite() <= end) return;

  uint8_t *body = frame + 2;
  body[0] = type;
  body[1] = sequence;
  memcpy(body + 2, payload, size);
  const uint32_t crc = crc32(body, 2 + size);
  memcpy(body + 2 + size, &crc, sizeof crc);

  frame[0] = frame[end] = 0;
  uint8_t code = 1;
  for (uint8_t i = 2; i <= end; i++) {
    if (frame[i] != 0) continue;
    frame[code] = i - code;
    code = i;
  }
  Serial.write(frame, end + 1);
}
