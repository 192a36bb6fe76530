// The first asset says whether a downlink is a command, and on which port it goes.
function encodeDownlink(input) {
  var first = isObject(input.data) ? Object.keys(input.data)[0] : null;
  if (NODE.commands.indexOf(first) >= 0) return encodeCommand(input);
  var wired = NODE.ports.filter(function (pair) { return pair[0] === first; })[0];
  var result = encodeAssets(wired ? { data: input.data, fPort: wired[1] } : input);
  return NODE.refused.indexOf(result.fPort) < 0 ? result : { errors: ["the node takes no assets on port " + result.fPort] };
}

function decodeDownlink(input) {
  return NODE.refused.indexOf(Number(input.fPort)) >= 0 ? decodeCommand(input) : decodeAssets(input);
}
