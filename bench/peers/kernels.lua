-- The twins of the small kernels, with locals wherever Lua is faster with them.
local add = add

local function fib_of(n)
  if n > 1 then return fib_of(n - 1) + fib_of(n - 2) end
  return n
end

function fib() return fib_of(20) end

local function cells(count)
  local array = {}
  for i = 1, count do array[i] = 0 end
  return array
end

local all_flags, all_items, whole_message = cells(2000), cells(300), cells(256)

local function count_primes(flags)
  for i = 1, 2000 do flags[i] = true end
  local count = 0
  for i = 2, 1999 do
    if flags[i] then
      count = count + 1
      if i < 1000 then
        for j = i + i, 1999, i do flags[j] = false end
      end
    end
  end
  return count
end

function sieve()
  local count
  for _ = 1, 10 do count = count_primes(all_flags) end
  return count
end

function loop()
  local acc = 0
  for j = 0, 199 do
    for i = 0, 199 do acc = (acc + j * 3 + i) & 16383 end
  end
  return acc
end

function host()
  local sum = 0
  for _ = 1, 10000 do sum = add(sum, 1) end
  return sum
end

local function crc_byte(value, byte)
  value = value ~ (byte << 8)
  for _ = 1, 8 do
    if value & 0x8000 ~= 0 then value = (value << 1) ~ 0x1021 else value = value << 1 end
  end
  return value & 0xFFFF
end

function crc()
  local message, value = whole_message, 0xFFFF
  for i = 0, 255 do message[i + 1] = (i * 7 + 3) & 255 end
  for _ = 1, 8 do
    for i = 1, 256 do value = crc_byte(value, message[i]) end
  end
  return (value ~ 0x8000) - 0x8000
end

function sort()
  local items, seed, sum = all_items, 1, 0
  for i = 1, 300 do
    seed = (seed * 25173 + 13849) & 16383
    items[i] = seed
  end
  for i = 2, 300 do
    local item, at = items[i], i
    while at > 1 and item < items[at - 1] do
      items[at] = items[at - 1]
      at = at - 1
    end
    items[at] = item
  end
  for i = 1, 300 do sum = (sum * 3 + items[i]) & 16383 end
  return sum
end

local function clamp(x, limit)
  if x > limit then return limit elseif x < -limit then return -limit end
  return x
end

-- Lua's // rounds down, and the workload's division rounds toward zero.
function pid()
  local level, integral, last_error, sum = 0, 0, 0, 0
  for step = 0, 3999 do
    local err = (step & 256 ~= 0 and 200 or 900) - level
    integral = clamp(integral + err, 8000)
    local change = err - last_error
    last_error = err
    local derivative = (change < 0 and change + 1 or change) // 2
    local drive = clamp(derivative + err * 3 + (integral < 0 and integral + 7 or integral) // 8, 2000)
    local gap = drive - level
    level = level + (gap < 0 and gap + 15 or gap) // 16
    sum = (sum + level) & 16383
  end
  return sum
end
