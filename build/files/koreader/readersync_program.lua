-- Runs the plugin's program in the background, and hands over what it printed.

local UIManager = require("ui/uimanager")

local POLL_SECONDS = 0.5

local Program = {}

local function quoted(text)
    return "'" .. text:gsub("'", "'\\''") .. "'"
end

local function read(path)
    local file = io.open(path, "rb")
    if not file then return "" end
    local text = file:read("*a") or ""
    file:close()
    return text
end

local function is_alive(pid)
    local state = read("/proc/" .. pid .. "/stat"):match(".*%) (%a)")
    return state ~= nil and state ~= "Z"
end

-- Each line is a list of fields. A line of one field comes from the shell or a crash.
local function parse(output)
    local lines = {}
    for line in output:gmatch("[^\n]+") do
        local fields = {}
        for field in (line .. "\t"):gmatch("([^\t]*)\t") do table.insert(fields, field) end
        table.insert(lines, #fields > 1 and fields or { "say", line })
    end
    return lines
end

-- Starts "readersync koreader ARGS" from the folder home, and returns what stops it.
-- The input goes by a file, as it may hold a password and any process can see arguments.
function Program.start(home, args, input, done)
    local input_path, output_path = os.tmpname(), os.tmpname()
    local file = assert(io.open(input_path, "wb"))
    file:write(input or "")
    file:close()
    local words = {}
    for i, arg in ipairs(args) do words[i] = quoted(arg) end
    -- The program works from the root folder, and ends when KOReader does.
    local shell = assert(io.popen(([[
        program=$(cd %s && pwd)/readersync
        [ -x "$program" ] || chmod 755 "$program"
        cd / && exec 3<%s
        "$program" koreader --quiet --parent "$PPID" -- %s <&3 >%s 2>&1 &
        echo $!]]):format(quoted(home), quoted(input_path), table.concat(words, " "), quoted(output_path))))
    local pid = shell:read("*n")
    shell:close()
    os.remove(input_path)

    local function poll()
        if pid and is_alive(pid) then return UIManager:scheduleIn(POLL_SECONDS, poll) end
        local output = read(output_path)
        os.remove(output_path)
        done(parse(output))
    end
    UIManager:scheduleIn(POLL_SECONDS, poll)
    return function()
        if pid and is_alive(pid) then os.execute("kill " .. pid) end
    end
end

return Program
