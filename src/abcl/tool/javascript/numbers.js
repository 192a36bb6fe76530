// Integers, and IEEE 754 without typed arrays.

// Math.pow need not be exact, and doubling is.
function twoTo(exponent) {
  var result = 1, factor = exponent < 0 ? 0.5 : 2;
  for (var n = Math.abs(exponent); n > 0; n >>= 1, factor *= factor) {
    if (n & 1) result *= factor;
  }
  return result;
}

function packInteger(value, width, signed, unsigned) {
  var number = +numeric(value), half = twoTo(width - 1), bytes = [];
  if (number % 1 !== 0 || number < (signed ? -half : 0) || number >= (unsigned ? 2 * half : half)) {
    throw "the value does not fit its field";
  }
  for (; bytes.length < 8; number = Math.floor(number / 256)) bytes.push((number % 256 + 256) % 256);
  return bytes;
}

// For more than 53 bits.
function packWide(value, width, signed, unsigned) {
  var number = numeric(value), half = twoTo(width - 1), bytes = [0, 0, 0, 0, 0, 0, 0, 0];
  var fits = wholeText(number) !== null && calc(number, "+", signed ? half : 0) >= 0;
  if (!fits || calc(calc(number, "-", half), "-", unsigned ? half : 0) >= 0) throw "the value does not fit its field";
  digitsOf(wholeText(number)).reverse().forEach(function (carry) {
    for (var i = 0; i < 8; i++, carry >>= 8) bytes[i] = (carry += bytes[i] * 10) & 255;
  });
  return bytes;
}

function packMagnitude(value, width) {
  var number = +numeric(value);
  packInteger(Math.abs(number), width, true, false);
  return packInteger(number < 0 ? twoTo(width - 1) - number : number, width, false, true);
}

function fromMagnitude(bits, width) {
  return bits < twoTo(width - 1) ? bits : twoTo(width - 1) - bits;
}

function packBcd(value, width) {
  var digits = String(wholeText(numeric(value)));
  if (!/^\d{1,16}$/.test(digits) || parseInt(digits, 16) >= twoTo(width)) throw "the value does not fit its field";
  return bytesOfHex(digits.length % 2 ? "0" + digits : digits).reverse();
}

function floatLayout(width) {
  return width === 16 ? { fraction: 10, bias: 15 } : width === 32 ? { fraction: 23, bias: 127 } : { fraction: 52, bias: 1023 };
}

function readFloat(bytes, start, width, little) {
  var value = gather(bytes, start, width, little).reverse(), layout = floatLayout(width);
  var exponent = readUnsigned(value, 1, width - 1 - layout.fraction, false);
  var fraction = readUnsigned(value, width - layout.fraction, layout.fraction, false);
  if (exponent > 2 * layout.bias) throw "the value is not a finite number";
  if (exponent > 0) fraction += twoTo(layout.fraction);
  return (value[0] > 127 ? -fraction : fraction) * twoTo(Math.max(exponent, 1) - layout.bias - layout.fraction) + 0;
}

// The nearest float of a width, ties to even, as its exponent and its count of steps.
function nearestFloat(magnitude, width) {
  var layout = floatLayout(width);
  var exponent = Math.min(Math.max(Math.floor(Math.log(magnitude) / Math.LN2) + 1, 1 - layout.bias), 1023);
  while (exponent > 1 - layout.bias && twoTo(exponent) > magnitude) exponent--;
  var step = twoTo(exponent - layout.fraction), exact = magnitude / step, steps = Math.floor(exact);
  if (exact - steps > 0.5 || (exact - steps === 0.5 && steps % 2 === 1)) steps++;
  return { exponent: exponent, steps: steps, value: steps * step };
}

function packFloat(value, width) {
  var number = +numeric(value), layout = floatLayout(width), near = nearestFloat(Math.abs(number), width);
  var one = twoTo(layout.fraction), exponent = near.exponent + layout.bias - 1 + Math.floor(near.steps / one);
  if (exponent > 2 * layout.bias) throw "the value does not fit its field";
  var bytes = packInteger(near.steps % one, 64, false, true);
  var top = ((number < 0 ? 2 * layout.bias + 2 : 0) + exponent) << (layout.fraction & 7);
  bytes[layout.fraction >> 3] |= top & 255;
  bytes[(layout.fraction >> 3) + 1] = top >> 8;
  return bytes;
}

// The decimal with the fewest digits that reads back as the same 16- or 32-bit float.
function shortest(value, width) {
  var magnitude = Math.abs(value);
  for (var digits = 1; digits < 17 && magnitude > 0; digits++) {
    var parts = magnitude.toExponential(digits - 1).split("e"), scale = "e" + (parts[1] - digits + 1);
    var near = Number(parts[0].replace(".", "")), isAbove = Number(near + scale) > magnitude;
    var other = isAbove ? near - 1 : near + 1;
    var isTie = isAbove && Number(other + ".5" + scale) === magnitude;
    var candidates = isTie && near % 2 === 1 ? [other, near] : [near, other];
    for (var i = 0; i < 2; i++) {
      var candidate = Number(candidates[i] + scale);
      if (nearestFloat(candidate, width).value === magnitude) return value < 0 ? -candidate : candidate;
    }
  }
  return value;
}
