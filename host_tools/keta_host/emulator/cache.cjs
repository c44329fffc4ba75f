// The cache in front of the flash chip, which neither emulator has: 16 kB, in two ways of 8-byte lines.
"use strict";

const CACHED_FLASH = 0x10; // the top byte of its addresses
const SETS = 1024;
const MISS_CYCLES = 56; // reckoned from the clocks of one quad read, at half the core's clock

class FlashCache {
  constructor(charged) {
    this.missCycles = charged ? MISS_CYCLES : 0;
    this.lines = new Int32Array(2 * SETS); // of each set, the line that was used last and then the other
    this.owed = 0;
  }

  read(address) {
    if (address >>> 24 !== CACHED_FLASH) return;
    const { lines } = this;
    const line = address >>> 3;
    const set = (line & (SETS - 1)) << 1;
    if (lines[set] === line) return;
    if (lines[set + 1] !== line) this.owed += this.missCycles;
    lines[set + 1] = lines[set];
    lines[set] = line;
  }

  // The cycles that the core has waited since the last call.
  collect() {
    const { owed } = this;
    this.owed = 0;
    return owed;
  }

  flush() {
    this.lines.fill(0);
  }
}

// A chip's class, with its reads going through the cache.
const cached = (Chip, cache) =>
  class extends Chip {
    readUint8(address) {
      cache.read(address);
      return super.readUint8(address);
    }
    readUint16(address) {
      cache.read(address);
      return super.readUint16(address);
    }
    readUint32(address) {
      cache.read(address);
      return super.readUint32(address);
    }
  };

module.exports = { FlashCache, cached };
