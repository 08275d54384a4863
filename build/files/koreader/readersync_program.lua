-- Runs the plugin's program in the background, and hands over what it printed.

local UIManager = require("ui/uimanager")

local POLL_SECONDS = 0.5
-- The number for each processor in a program's header.
local PROCESSORS = { arm = 40, arm64 = 183, x64 = 62 }

local FIND_CARRIED = [[program=$(cd %s && pwd)/readersync; [ -x "$program" ] || chmod 755 "$program"]]
-- The last folder is that of the package for reMarkable.
local FIND_INSTALLED = [[program=$(PATH=$PATH:/home/root/.local/share/readersync; command -v readersync) || exit]]
-- The program works from the root folder, and ends when KOReader does.
local LAUNCH = [[
    cd / && exec 3<%s
    "$program" koreader --quiet --parent "$PPID" -- %s <&3 >%s 2>&1 &
    echo $!]]

local Program = {}

local function quoted(text)
    return "'" .. text:gsub("'", "'\\''") .. "'"
end

local function read(path, amount)
    local file = io.open(path, "rb")
    if not file then return "" end
    local text = file:read(amount or "*a") or ""
    file:close()
    return text
end

local function is_for_another_processor(path)
    local header = read(path, 20)
    return header:sub(1, 4) == "\127ELF" and header:byte(19) ~= PROCESSORS[jit.arch]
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

-- Returns the program's process, or nil if there is no program. It adds the files that it makes to the table.
-- The input goes by a file, as it may hold a password and any process can see arguments.
local function launch(home, args, input, files)
    files.input = os.tmpname()
    files.output = os.tmpname()
    local file = assert(io.open(files.input, "wb"))
    file:write(input or "")
    assert(file:close())
    local words = {}
    for i, arg in ipairs(args) do words[i] = quoted(arg) end
    local find = is_for_another_processor(home .. "/readersync") and FIND_INSTALLED or FIND_CARRIED:format(quoted(home))
    local run = LAUNCH:format(quoted(files.input), table.concat(words, " "), quoted(files.output))
    local shell = assert(io.popen(find .. "\n" .. run))
    local pid = shell:read("*n")
    shell:close()
    return pid
end

-- Starts "readersync koreader ARGS" from the folder home, and returns what stops it.
function Program.start(home, args, input, done)
    -- An error would end KOReader, and a reader that is short of memory can refuse any of this.
    local files = {}
    local ok, pid = pcall(launch, home, args, input, files)
    local failure
    if not ok then
        failure = "readersync could not be started. Restart KOReader, and try again."
    elseif not pid then
        failure = ("The plugin's program is not for this machine (%s). "
            .. "Put the readersync that is into %s, in its place."):format(jit.arch, home)
    end
    if files.input then os.remove(files.input) end

    local function poll()
        if not failure and is_alive(pid) then return UIManager:scheduleIn(POLL_SECONDS, poll) end
        local output = failure or read(files.output)
        if files.output then os.remove(files.output) end
        done(parse(output))
    end
    UIManager:scheduleIn(POLL_SECONDS, poll)
    return function()
        if not failure and is_alive(pid) then os.execute("kill " .. pid) end
    end
end

return Program
