// UTF-8, hex and dates.

function trimNuls(bytes) {
  var end = bytes.length;
  while (end > 0 && bytes[end - 1] === 0) end--;
  return Array.prototype.slice.call(bytes, 0, end);
}

function latin1Of(bytes) {
  for (var text = "", i = 0; i < bytes.length; i++) text += String.fromCharCode(bytes[i]);
  return text;
}

function hexOf(bytes) {
  for (var text = "", i = 0; i < bytes.length; i++) text += (256 + bytes[i]).toString(16).slice(1);
  return text;
}

// What is not UTF-8 becomes U+FFFD.
function textOf(bytes) {
  for (var text = "", i = 0; i < bytes.length;) {
    var first = bytes[i++], code = first;
    var due = first < 0x80 ? 0 : first < 0xc2 || first > 0xf4 ? -1 : first < 0xe0 ? 1 : first < 0xf0 ? 2 : 3;
    var least = first === 0xe0 ? 0xa0 : first === 0xf0 ? 0x90 : 0x80;
    var most = first === 0xed ? 0x9f : first === 0xf4 ? 0x8f : 0xbf;
    if (due > 0) code &= 0x3f >> due;
    for (; due > 0 && bytes[i] >= least && bytes[i] <= most; due--, least = 0x80, most = 0xbf) {
      code = code << 6 | bytes[i++] & 0x3f;
    }
    if (due !== 0) code = 0xfffd;
    text += code > 0xffff ? String.fromCharCode(0xd7c0 + (code >> 10), 0xdc00 | code & 0x3ff) : String.fromCharCode(code);
  }
  return text;
}

function bytesOfText(text) {
  if (typeof text !== "string") throw "the value is of the wrong type";
  var whole = text.replace(/[\ud800-\udbff][\udc00-\udfff]|[\ud800-\udfff]/g, function (units) {
    return units.length === 2 ? units : "\ufffd";
  });
  return (encodeURIComponent(whole).match(/%..|./g) || []).map(function (piece) {
    return piece.length === 1 ? piece.charCodeAt(0) : parseInt(piece.slice(1), 16);
  });
}

// Takes hex digits or a list of bytes.
function bytesOfHex(value) {
  if (Array.isArray(value) && value.every(function (item) { return item === (item & 255); })) return value;
  var digits = typeof value === "string" ? value.replace(/^0x|[ :]/g, "") : "?";
  if (!/^([0-9a-f]{2})*$/i.test(digits)) throw "the value is of the wrong type";
  return (digits.match(/../g) || []).map(function (pair) { return parseInt(pair, 16); });
}

// In a form whose === is the equality of a switch. No text gives a character above 255 here.
function comparable(value) {
  if (isLarge(value) || (typeof value === "number" && Math.abs(value) >= 9007199254740992)) {
    return fits64Bits(value) && wholeText(value) !== null ? "\u0100" + wholeText(value) : +value;
  }
  return typeof value === "string" ? latin1Of(bytesOfText(value)) : typeof value === "boolean" ? +value : value;
}

function parseTime(text) {
  if (/^\d{1,12}$/.test(text)) return Number(text);
  var m = /^(\d{4})[-/](\d\d)[-/](\d\d)(?:[T ](\d\d):(\d\d)(?::(\d\d)(?:[.,]\d*)?)? ?(?:Z|([+-])(\d\d)(?::?(\d\d))?)?)?$/i.exec(text);
  if (!m || m[4] > 23 || m[5] > 59 || m[6] > 60 || m[8] > 23 || m[9] > 59) return NaN;
  var date = new Date(0);
  date.setUTCFullYear(+m[1], m[2] - 1, +m[3]);
  if (date.getUTCMonth() !== m[2] - 1) return NaN;
  var zone = (m[7] === "-" ? -1 : 1) * ((m[8] || 0) * 3600 + (m[9] || 0) * 60);
  return date.getTime() / 1000 + (m[4] || 0) * 3600 + (m[5] || 0) * 60 + Number(m[6] || 0) - zone;
}

function toSeconds(value) {
  if (value === null) return null;
  var seconds = typeof value === "string" ? parseTime(value.trim()) : typeof value === "number" ? Math.floor(value) : NaN;
  if (!(seconds >= -62167219200 && seconds <= 253402300799)) throw "the value is not a time in the years 0 to 9999";
  return seconds;
}

function isoTime(seconds) {
  return seconds === null ? null : new Date(seconds * 1000).toISOString().slice(0, 19) + "Z";
}
