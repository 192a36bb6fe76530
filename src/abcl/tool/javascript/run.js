// One call of the Codec API: its input, its result and its errors, which are thrown as strings.

function startDecoding(input) {
  var port = typeof input.fPort === "number" ? input.fPort : null;
  return { input: input, bytes: input.bytes || [], port: port, data: {}, errors: [], json: undefined };
}

// Errors make a server drop the data, so the faults of a partial result are warnings.
function finishDecoding(run) {
  if (run.errors.length === 0) return { data: run.data };
  if (Object.keys(run.data).length === 0) return { errors: run.errors };
  return { data: run.data, warnings: run.errors };
}

function report(run, subject, error) {
  if (typeof error !== "string") throw error;
  run.errors.push(subject + ": " + error);
}

function refuse() {
  return { errors: ["the payload's constants match no message of the conversion"] };
}

function requireMetadata(value) {
  if (value === null) throw "the metadata that the conversion needs was not given";
  return value;
}

function receivedAt(input) {
  var time = input.recvTime ? new Date(input.recvTime).getTime() : NaN;
  return isNaN(time) ? null : Math.floor(time / 1000);
}

// The trigger is the first asset with which the downlink carries all the values.
function encode(input, write, mayOverlap) {
  var data = input.data;
  if (!isObject(data)) return { errors: ["input.data is not an object of asset values"] };
  var names = Object.keys(data), firstError = null;
  for (var i = 0; i === 0 || i < names.length; i++) {
    var run = startDecoding({ bytes: [], fPort: input.fPort });
    run.data = data;
    run.trigger = names[i];
    run.used = [];
    try {
      write(run);
      run.isChecking = true;
      if (mayOverlap) write(run);
      for (var n = 0; n < names.length; n++) {
        run.subject = names[n];
        if (run.used.indexOf(names[n]) < 0) throw "the payload has no place for this value";
      }
      return { bytes: run.bytes, fPort: run.port === null ? 1 : run.port };
    } catch (error) {
      if (typeof error !== "string") throw error;
      firstError = firstError || (run.subject === undefined ? "" : "asset `" + run.subject + "`: ") + error;
    }
  }
  return { errors: [firstError] };
}

function triggerOf(run) {
  if (run.trigger === undefined) throw "no value was given";
  return run.trigger;
}

function useTrigger(run) {
  run.used.push(run.trigger);
}

function given(run, asset, path) {
  run.subject = asset;
  var value = follow(run.data, [asset].concat(path));
  if (value === undefined) throw "no value was given";
  run.used.push(asset);
  return value;
}

function notNull(value) {
  if (value === null) throw "no value was given";
  return value;
}

function requireKept(isKept) {
  if (!isKept) throw "the value contradicts another value or a constant";
}

function writePort(run, value) {
  var port = packInteger(value, 8, false, true)[0];
  if (run.isChecking) requireKept(port === run.port);
  run.port = port;
}
