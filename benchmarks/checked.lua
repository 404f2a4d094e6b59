-- A wrk script that takes turns through some requests, and checks each answer.
--
-- Each line of its file has a path and then the texts, one of which the answer must hold. The
-- server echoes a request's id, which tells what an answer is to.

local requests, accepted, turn = {}, {}, 0
local threads = {}
wrong = 0

function setup(thread)
    table.insert(threads, thread)
end

function init(arguments)
    for line in io.lines(arguments[1]) do
        local fields = {}
        for field in line:gmatch("[^\t]+") do
            table.insert(fields, field)
        end
        wrk.headers["X-Request-ID"] = tostring(#requests + 1)
        table.insert(requests, wrk.format("GET", table.remove(fields, 1)))
        table.insert(accepted, fields)
    end
end

function request()
    turn = turn % #requests + 1
    return requests[turn]
end

function response(status, headers, body)
    for _, text in ipairs(accepted[tonumber(headers["x-request-id"]) or 1]) do
        if body:find(text, 1, true) then
            return
        end
    end
    wrong = wrong + 1
    if wrong <= 5 then
        io.stderr:write(status, " ", body:sub(1, 300), "\n")
    end
end

function done(summary, latency)
    local errors = summary.errors
    print(string.format(
        '{"requests": %d, "errors": %d, "wrong": %d, "p50": %d, "p99": %d, "most": %d}',
        summary.requests,
        errors.connect + errors.read + errors.write + errors.timeout,
        threads[1]:get("wrong"),
        latency:percentile(50), latency:percentile(99), latency.max))
end
