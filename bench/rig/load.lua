-- Posts one body again and again. With an offset, 16 letters there are new in each request, so the file is never the same.
local head, tail, fixed

function init(args)
  local file = assert(io.open(args[1], "rb"))
  wrk.method = "POST"
  wrk.body = file:read("*a")
  file:close()
  fixed = wrk.format()
  if args[2] then
    local at = #fixed - #wrk.body + tonumber(args[2])
    head, tail = fixed:sub(1, at), fixed:sub(at + 17)
    math.randomseed(tonumber(args[3]))
  end
end

function request()
  if not head then return fixed end
  local letters = {}
  for i = 1, 16 do letters[i] = string.char(math.random(65, 80)) end
  return head .. table.concat(letters) .. tail
end

function done(summary, latency)
  local e = summary.errors
  io.write(string.format('RESULT {"requests":%d,"seconds":%f,"failed":%d,"p50":%f,"p99":%f}\n',
    summary.requests, summary.duration / 1e6, e.connect + e.read + e.write + e.status + e.timeout,
    latency:percentile(50) / 1000, latency:percentile(99) / 1000))
end
