// Runs of bits. Positions count from the most significant bit of the first byte.

function bitAt(bytes, position) {
  return (bytes[position >> 3] >> (7 - (position & 7))) & 1;
}

// Which bit of the value stands at an offset into a field.
function weightOf(offset, width, little) {
  return little ? (offset & ~7) + Math.min(width, (offset | 7) + 1) - 1 - offset : width - 1 - offset;
}

function requireBits(bytes, end) {
  if (end > bytes.length * 8) throw "the payload ends before the field does";
}

// The bytes of a field's value, from the least significant up.
function gather(bytes, start, width, little) {
  requireBits(bytes, start + width);
  var count = (width + 7) >> 3, value = [], i;
  var isWhole = ((start | width) & 7) === 0;
  for (i = 0; i < count; i++) value.push(isWhole ? bytes[(start >> 3) + (little ? i : count - 1 - i)] : 0);
  for (i = 0; i < width && !isWhole; i++) {
    var weight = weightOf(i, width, little);
    value[weight >> 3] |= bitAt(bytes, start + i) << (weight & 7);
  }
  return value;
}

function readUnsigned(bytes, start, width, little) {
  if (width > 32 || (little && width > 8)) return wideNumber(gather(bytes, start, width, little), width, false);
  requireBits(bytes, start + width);
  var end = start + width, value = bytes[start >> 3] & (255 >> (start & 7));
  for (var i = (start >> 3) + 1; i * 8 < end; i++) value = value * 256 + bytes[i];
  return Math.floor(value / (1 << (-end & 7)));
}

function readSigned(bytes, start, width, little) {
  if (width > 32) return wideNumber(gather(bytes, start, width, little), width, true);
  return (readUnsigned(bytes, start, width, little) << (32 - width)) >> (32 - width);
}

// Exact if the number has up to 53 bits from its first 1 to its last.
function wideNumber(value, width, signed) {
  var low = (value[0] | value[1] << 8 | value[2] << 16 | value[3] << 24) >>> 0;
  var high = value[4] | value[5] << 8 | value[6] << 16 | value[7] << 24;
  return (signed ? (high << (64 - width)) >> (64 - width) : high >>> 0) * 4294967296 + low;
}

function readWide(bytes, start, width, little, signed) {
  var value = gather(bytes, start, width, little);
  var high = wideNumber([0, 0, 0, 0].concat(value.slice(4)), width, signed);
  return calc(high, "+", wideNumber(value.slice(0, 4), 32, false));
}

// `parts` has the start, the width and the byte order of each. The bits come first in the result.
function joinBits(bytes, parts) {
  var joined = [0, 0, 0, 0, 0, 0, 0, 0], position = 0;
  parts.forEach(function (part) {
    var value = gather(bytes, part[0], part[1], part[2]);
    for (var weight = part[1] - 1; weight >= 0; weight--, position++) {
      joined[position >> 3] |= bitAt(value, weight ^ 7) << (7 - (position & 7));
    }
  });
  return joined;
}

// Calls `use` with the bytes of each part's share of `value`, and tells whether all calls gave true.
function splitBits(value, parts, use) {
  var below = 0;
  return parts.slice().reverse().every(function (part) {
    for (var share = [], i = 0; i < part[1]; i++, below++) share[i >> 3] |= bitAt(value, below ^ 7) << (i & 7);
    return use(share, part[0], part[1], part[2]) !== false;
  });
}

function writeParts(run, value, parts) {
  splitBits(value, parts, function (share, start, width, little) { writeBits(run, share, start, width, little); });
}

function holdsParts(bytes, value, parts) {
  return splitBits(value, parts, function (share, start, width, little) { return holdsBits(bytes, share, start, width, little); });
}

// As in runtime/checksum.rs.
function checksum(bytes, from, to, method, width, polynomial, state, inverted) {
  for (var i = from; i < to; i++) {
    var byte = bytes[i] || 0;
    state = method === 0 ? state + byte : method === 1 ? state - byte : state ^ (method === 3 ? byte << (width - 8) : byte);
    for (var step = 0; step < 8 && method >= 3; step++) {
      var carry = (method === 3 ? state >>> (width - 1) : state) & 1;
      state = (method === 3 ? state << 1 : state >>> 1) ^ (carry ? polynomial : 0);
    }
  }
  return (state ^ inverted) << (32 - width) >>> (32 - width);
}

function readBoolean(bytes, start, width, little) {
  if (width <= 32) return readUnsigned(bytes, start, width, little) !== 0;
  return gather(bytes, start, width, little).some(Boolean);
}

function readBcd(bytes, start, width, little) {
  var digits = hexOf(gather(bytes, start, width, little).reverse());
  if (/[a-f]/.test(digits)) throw "a BCD digit is above 9";
  return large(digits.replace(/^0+(?=.)/, ""));
}

// Text is cut to what the payload has.
function readBytes(bytes, start, width, little) {
  return gather(bytes, start, Math.max(8, Math.min(width, (bytes.length * 8 - start) & ~7)), little);
}

function packBytes(value, width, isWhole) {
  var bytes = typeof value === "string" ? bytesOfText(value) : value;
  if (bytes.length * 8 > width || (isWhole && bytes.length * 8 < width)) throw "the value does not fit its field";
  return bytes;
}

function packedBit(value, offset, width, little) {
  return bitAt(value, weightOf(offset, width, little) ^ 7);
}

// With a width of null, the field is as long as the value.
function writeBits(run, value, start, width, little) {
  if (run.isChecking) return requireKept(holdsBits(run.bytes, value, start, width, little));
  width = width === null ? value.length * 8 : width;
  while (run.bytes.length * 8 < start + width) run.bytes.push(0);
  for (var i = 0; i < width; i++) {
    var index = (start + i) >> 3, mask = 128 >> ((start + i) & 7);
    run.bytes[index] = packedBit(value, i, width, little) ? run.bytes[index] | mask : run.bytes[index] & ~mask;
  }
  run.subject = undefined;
}

function holdsBits(bytes, value, start, width, little) {
  width = width === null ? value.length * 8 : width;
  for (var i = 0; i < width; i++) {
    if (bitAt(bytes, start + i) !== packedBit(value, i, width, little)) return false;
  }
  return start + width <= bytes.length * 8;
}
