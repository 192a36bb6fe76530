// Calculations, as in runtime/calc.rs. A whole number from 2^53 on is an object that keeps its digits.

function isLarge(value) {
  return typeof value === "object" && value !== null && typeof value.toDigits === "function";
}

function large(digits) {
  var number = Number(digits);
  if (Math.abs(number) < 9007199254740992) return number + 0;
  return { toDigits: function () { return digits; }, valueOf: function () { return number; } };
}

function fits64Bits(value) {
  var digits = isLarge(value) ? value.toDigits() : "0";
  var most = digits.charAt(0) === "-" ? "-9223372036854775808" : "18446744073709551615";
  return digits.length < most.length || (digits.length === most.length && digits <= most);
}

function narrow(value) {
  return fits64Bits(value) ? value : +value;
}

// JSON has no exact place for a large number but text.
function plain(value) {
  if (!isLarge(value)) return value;
  return fits64Bits(value) ? value.toDigits() : +value;
}

// Null if it is not whole, or is a double beyond 64 bits.
function wholeText(value) {
  if (isLarge(value)) return value.toDigits();
  return value % 1 === 0 && value >= -9223372036854775808 && value < 18446744073709551616 ? (value + 0).toFixed(0) : null;
}

function numeric(value) {
  if (typeof value === "number") return finite(value);
  if (typeof value !== "boolean" && !isLarge(value)) throw "the value is of the wrong type";
  return isLarge(value) ? value : +value;
}

// Adding zero turns -0 into 0.
function finite(value) {
  if (!isFinite(value)) throw "the value is not a finite number";
  return value + 0;
}

function calc(left, sign, right) {
  var a = +left, b = +right;
  if (sign === "/" && b === 0) throw "the calculation divides by zero";
  var result = finite(sign === "+" ? a + b : sign === "-" ? a - b : sign === "*" ? a * b : a / b);
  var exact = Math.max(Math.abs(a), Math.abs(b), Math.abs(result)) >= 9007199254740992 ? exactly(left, sign, right) : null;
  if (exact !== null) return exact;
  return a === (a | 0) && b === (b | 0) ? result : inDecimal(a, sign, b, result);
}

// The digits of a decimal with at most 15 of them, and the power of ten that divides them.
function decimalOf(number) {
  for (var scale = 1; Math.abs(number * scale) < 1e15 && scale <= 1e22; scale *= 10) {
    var digits = Math.round(number * scale);
    if (digits / scale === number) return { digits: digits, scale: scale };
  }
  return null;
}

function inDecimal(a, sign, b, otherwise) {
  var x = decimalOf(a), y = decimalOf(b);
  if (!x || !y) return otherwise;
  var scale = Math.max(x.scale, y.scale), left = x.digits * (scale / x.scale), right = y.digits * (scale / y.scale);
  var top = sign === "+" ? left + right : sign === "-" ? left - right : sign === "*" ? x.digits * y.digits : left;
  var bottom = sign === "*" ? x.scale * y.scale : sign === "/" ? right : scale;
  var largest = sign === "*" ? Math.abs(top) : Math.abs(left) + Math.abs(right);
  return largest < 9007199254740992 && bottom <= 1e22 ? top / bottom + 0 : otherwise;
}

// Lowest first, each with the number's sign.
function digitsOf(text) {
  var sign = text.charAt(0) === "-" ? -1 : 1;
  return text.match(/\d/g).reverse().map(function (digit) { return sign * digit; });
}

function addDigits(sum, digits, factor, shift) {
  var result = sum.slice();
  digits.forEach(function (digit, i) { result[i + shift] = (result[i + shift] || 0) + digit * factor; });
  return result;
}

function joinDigits(digits, sign) {
  for (var text = "", carry = 0, i = 0; i < digits.length + 4; i++) {
    carry += sign * (digits[i] || 0);
    text = (carry % 10 + 10) % 10 + text;
    carry = Math.floor(carry / 10);
  }
  return carry < 0 ? "-" + joinDigits(digits, -1) : text.replace(/^0+(?=.)/, "");
}

// Null unless both numbers and the result are whole.
function exactly(left, sign, right) {
  if (wholeText(left) === null || wholeText(right) === null) return null;
  var x = digitsOf(wholeText(left)), y = digitsOf(wholeText(right)), result = [];
  if (sign === "*") {
    x.forEach(function (digit, i) { result = addDigits(result, y, digit, i); });
  } else if (sign === "/") {
    var leftSign = left < 0 ? -1 : 1, rightSign = right < 0 ? -1 : 1, rest = addDigits([], x, leftSign, 0), next;
    for (var shift = x.length - 1; shift >= 0; shift--) {
      for (; joinDigits(next = addDigits(rest, y, -rightSign, shift), 1).charAt(0) !== "-"; rest = next) {
        result[shift] = (result[shift] || 0) + leftSign * rightSign;
      }
    }
    if (joinDigits(rest, 1) !== "0") return null;
  } else {
    result = addDigits(x, y, sign === "+" ? 1 : -1, 0);
  }
  var text = joinDigits(result, 1);
  return /\d{39}/.test(text) ? null : large(text);
}

function power(base, exponent) {
  var times = Math.abs(exponent), product = 1;
  if (times % 1 !== 0 || times > 64) return finite(Math.pow(base, exponent));
  for (; times > 0; times--) product = calc(product, "*", base);
  return exponent < 0 ? calc(1, "/", product) : product;
}

// Halves go away from zero.
function round(value) {
  if (typeof value !== "number") return value;
  return value < 0 ? 0 - Math.round(-value) : Math.round(value);
}

function toNumber(value) {
  if (typeof value !== "string") return value;
  if (!/^\s*[+-]?\d+(\.\d+)?([eE][+-]?\d+)?\s*$/.test(value)) throw "the value is of the wrong type";
  var whole = /^\s*\+?(-?)0*(\d{16,20})\s*$/.exec(value);
  return whole ? narrow(large(whole[1] + whole[2])) : finite(Number(value));
}
