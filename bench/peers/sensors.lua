-- The twins of the sensor workloads, with locals wherever Lua is faster with them. The firmware's
-- arrays have been copied into tables, which is not counted.
local samples, received = samples, received

local x1, x2, y1, y2 = 0, 0, 0, 0

local function filter(x)
  local y = (x * 1106 + x1 * 2210 + x2 * 1106 - y1 * -18727 - y2 * 6763) // 16384
  x2, x1, y2, y1 = x1, x, y1, y
  return y
end

function biquad()
  local sum = 0
  for _ = 1, 8 do
    for i = 1, 512 do sum = (sum + filter(samples[i])) & 16383 end
  end
  return sum
end

local window, oldest, total, previous, earlier = {0, 0, 0, 0, 0, 0, 0, 0}, 1, 0, 0, 0

local function median(a, b, c)
  if a > b then a, b = b, a end
  if c < a then return a elseif c > b then return b end
  return c
end

local function despike(x)
  local y = median(x, previous, earlier)
  earlier, previous = previous, x
  return y
end

local function average(x)
  total = total + x - window[oldest]
  window[oldest] = x
  oldest = oldest % 8 + 1
  return total // 8
end

function smooth()
  local sum = 0
  for _ = 1, 8 do
    for i = 1, 512 do sum = (sum + average(despike(samples[i]))) & 16383 end
  end
  return sum
end

local HUNTING <const> = 0
local LENGTH <const> = 1
local PAYLOAD <const> = 2
local CHECK <const> = 3
local payload = {0, 0, 0, 0, 0, 0, 0, 0}
local state, expected, count, payload_sum, accepted, refused = 0, 0, 0, 0, 0, 0

local function refuse() refused, state = refused + 1, HUNTING end

local function on_length(length)
  if length == 0 or length > 8 then return refuse() end
  expected, count, payload_sum, state = length, 0, 0, PAYLOAD
end

local function on_payload(byte)
  count = count + 1
  payload[count] = byte
  payload_sum = payload_sum + byte
  if count == expected then state = CHECK end
end

local function on_check(byte)
  if byte == payload_sum & 255 then
    accepted, state = accepted + (payload[1] & 7), HUNTING
  else
    refuse()
  end
end

local function take(byte)
  if state == HUNTING then
    if byte == 0x7E then state = LENGTH end
  elseif state == LENGTH then on_length(byte)
  elseif state == PAYLOAD then on_payload(byte)
  elseif state == CHECK then on_check(byte)
  end
end

function packets()
  for _ = 1, 8 do
    for i = 1, 512 do take(received[i]) end
  end
  return accepted + refused * 100
end

local counts = {200, 340, 560, 860, 1240, 1670, 2110, 2530, 2900, 3200, 3430, 3600}
local tenths = {1100, 900, 720, 570, 440, 320, 210, 100, -10, -120, -230, -340}

local function row_above(adc)
  for row = 2, 12 do
    if adc < counts[row] then return row end
  end
  return 12
end

-- The table falls, so a drop that is rounded down is a rise that is rounded toward zero.
local function temperature(adc)
  local above = row_above(adc)
  local below = above - 1
  local drop = (adc - counts[below]) * (tenths[below] - tenths[above]) // (counts[above] - counts[below])
  return tenths[below] - drop
end

function thermistor()
  local sum = 0
  for _ = 1, 4 do
    for i = 1, 512 do sum = (sum + temperature(samples[i])) & 16383 end
  end
  return sum
end

local function checksum(start, length)
  local low, high = 0, 0
  for i = start, start + length - 1 do
    low = (low + received[i]) % 255
    high = (high + low) % 255
  end
  return high << 8 | low
end

function fletcher()
  local sum = 0
  for _ = 1, 16 do
    for start = 1, 512, 64 do sum = (sum + checksum(start, 64)) & 16383 end
  end
  return sum
end

local function square(x) return x * x end

-- Lua has no shift that keeps the sign, and no unsigned division.
local function fine_temperature(raw)
  return (raw // 8 - 27504 * 2) * 26435 // 2048 + square(raw // 16 - 27504) // 4096 * -1000 // 16384
end

local function unsigned_quotient(n, d)
  local q = (n >> 1) // d << 1
  return n - q * d >= d and q + 1 or q
end

local function pascals(raw, fine)
  local t = fine // 2 - 64000
  local offset = (square(t // 4) // 2048 * -7 + (t * 140 << 1)) // 4 + (2855 << 16)
  local gain = ((square(t // 4) // 8192 * 3024 // 8 + t * -10685 // 2) // 262144 + 32768) * 36477 // 32768
  if gain == 0 then return 0 end
  local p = (1048576 - raw - offset // 4096) * 3125
  if p < 0 then p = unsigned_quotient(p, gain) << 1 else p = unsigned_quotient(p << 1, gain) end
  return p + ((square(p >> 3) >> 13) * 6000 // 4096 + (p >> 2) * -14600 // 8192 + 15500) // 16
end

function pressure()
  local sum = 0
  for i = 1, 512 do
    sum = (sum + pascals(samples[i] * 16 + 400000, fine_temperature(samples[i] + 518000))) & 16383
  end
  return sum
end

local active, streak, highest, pulses, heights = false, 0, 0, 0, 0

local function is_crossing(x)
  if active then return x < 1200 end
  return x > 2000
end

local function is_steady(flag)
  if flag then streak = streak + 1 else streak = 0 end
  return streak >= 3
end

local function record() pulses, heights, highest = pulses + 1, heights + highest // 16, 0 end

local function watch(x)
  if x > highest then highest = x end
  if is_steady(is_crossing(x)) then
    if active then record() end
    active, streak = not active, 0
  end
end

function peaks()
  for _ = 1, 8 do
    for i = 1, 512 do watch(samples[i]) end
  end
  return heights + pulses
end

-- Newton's method, since the math library is not linked and the cores have no floating point.
local function root(n)
  local x = 4096
  while x * x > n do x = (x + n // x) >> 1 end
  return x
end

local function mean(start)
  local sum = 0
  for i = start, start + 31 do sum = sum + samples[i] end
  return sum // 32
end

local function rms_of(start)
  local centre, sum = mean(start), 0
  for i = start, start + 31 do
    local distance = samples[i] - centre
    sum = sum + distance * distance
  end
  return root(sum // 32)
end

function rms()
  local sum = 0
  for _ = 1, 8 do
    for start = 1, 512, 32 do sum = (sum + rms_of(start)) & 16383 end
  end
  return sum
end
