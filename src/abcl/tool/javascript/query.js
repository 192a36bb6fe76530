// JSONPath with many matches, as in tool/interpret/query.rs.

function childrenOf(value) {
  if (Array.isArray(value)) return value;
  return isObject(value) ? Object.keys(value).map(function (key) { return value[key]; }) : [];
}

function sliceOf(items, from, to, step) {
  var low = step < 0 ? -1 : 0, high = items.length + low, result = [];
  var bound = function (at, otherwise) {
    return at === null ? otherwise : Math.min(Math.max(at < 0 ? at + items.length : at, low), high);
  };
  for (var at = bound(from, step < 0 ? high : low); (bound(to, step < 0 ? low : high) - at) * step > 0; at += step) {
    result.push(items[at]);
  }
  return result;
}

// A pick is null for all, a function for a filter, a list for a slice, or else one key or index.
function picked(value, pick) {
  if (pick === null) return childrenOf(value);
  if (typeof pick === "function") return childrenOf(value).filter(pick);
  if (Array.isArray(pick)) return Array.isArray(value) ? sliceOf(value, pick[0], pick[1], pick[2]) : [];
  return follow(value, [pick]) === undefined ? [] : [follow(value, [pick])];
}

// Each segment is whether it descends, and then its picks.
function query(run, segments) {
  return segments.reduce(function (values, segment) {
    var matches = [];
    values.forEach(function visit(value) {
      segment.slice(1).forEach(function (pick) { picked(value, pick).forEach(function (one) { matches.push(one); }); });
      if (segment[0]) childrenOf(value).forEach(visit);
    });
    return matches;
  }, [readJson(run, [])]);
}

function matchAt(matches, index) {
  if (follow(matches, [index]) === undefined) throw "the JSON payload has nothing at the path";
  return follow(matches, [index]);
}

function member(item, path) {
  var value = follow(item, path);
  return value === undefined ? null : typeof value === "object" && value !== null ? true : value;
}
