-- Stands in for KOReader: loads the plugin, and plays the script on standard input.
-- Whatever the owner would see, and each call that matters, is printed as a line.

local ffi = require("ffi")
ffi.cdef("int usleep(unsigned); char *getcwd(char *, size_t);")

local home = "plugins/readersync.koplugin"
package.path = home .. "/?.lua;" .. package.path

local loaded, tasks, instances, shown = package.loaded, {}, {}, nil
local K = { connected = false, standby_holds = 0, actions = {} }

for _, kind in ipairs({ "buttondialog", "infomessage", "multiinputdialog", "notification", "textviewer" }) do
    loaded["ui/widget/" .. kind] = { new = function(_, widget)
        widget.kind, widget.onShowKeyboard = kind, function() end
        widget.getFields = function(self) return self.typed end
        return widget
    end }
end
loaded["ui/widget/container/widgetcontainer"] = { extend = function(_, class) return class end }
loaded["ui/event"] = { new = function(_, name, argument) return name .. " " .. argument end }
loaded["datastorage"] = { getDataDir = function() return "." end }
loaded["device"] = { isAndroid = function() return false end }
loaded["libs/libkoreader-lfs"] = {
    currentdir = function() return ffi.string(ffi.C.getcwd(ffi.new("char[4096]"), 4096)) end,
}
loaded["pluginshare"] = {}
loaded["dispatcher"] = { registerAction = function(_, _, action) K.actions[action.title] = action.event end }
loaded["apps/reader/readerui"] = { showReader = function(_, path) print("open " .. path) end }
loaded["apps/filemanager/filemanager"] = { instance = { onRefresh = function() print("refresh") end } }
loaded["ui/uimanager"] = {
    scheduleIn = function(_, _, task) table.insert(tasks, task) end,
    broadcastEvent = function(_, event) print(event) end,
    close = function() end,
    flushSettings = function() if K.unsaved then assert(os.rename(K.unsaved, "settings/opds.lua")) end end,
    preventStandby = function() K.standby_holds = K.standby_holds + 1 end,
    allowStandby = function() K.standby_holds = K.standby_holds - 1 end,
    show = function(_, widget)
        shown = widget
        print(widget.kind .. ": " .. (widget.text or widget.title):gsub("\n+", " | "))
    end,
}
loaded["ui/network/manager"] = {
    isConnected = function() return K.connected end,
    afterWifiAction = function()
        if K.turned_on then print("wifi put back") end
        K.turned_on = false
    end,
    runWhenConnected = function(_, action)
        if not K.connected then
            print("wifi asked for")
            K.turned_on = true
            K.connect()
        end
        action()
    end,
}

-- Each book that is opened makes another instance.
function K.instantiate()
    K.class = K.class or dofile(home .. "/main.lua")
    local ui = { menu = { registerToMainMenu = function() end } }
    local plugin = setmetatable({ path = home, ui = ui }, { __index = K.class })
    table.insert(instances, plugin)
    plugin:init()
end

function K.event(name)
    for _, plugin in ipairs(instances) do
        if plugin["on" .. name](plugin) then return true end
    end
end

function K.connect()
    K.connected = true
    assert(not K.event("NetworkConnected"), "other plugins must hear of the network too")
end

local function find(entries, text)
    for _, entry in ipairs(entries) do
        if entry.text == text then return entry end
        local inner = entry[1] and find(entry, text)
        if inner then return inner end
    end
end

function K.menu(text)
    local items = {}
    instances[1]:addToMainMenu(items)
    assert(find(items.readersync.sub_item_table, text), text).callback()
end

function K.press(text, typed)
    shown.typed = typed
    assert(find(shown.buttons, text), text).callback()
end

function K.dismiss()
    print("dismissed")
    shown.tap_close_callback()
end

function K.holds()
    print("holds " .. K.standby_holds .. " " .. tostring(loaded["pluginshare"].pause_auto_suspend))
end

function K.step()
    table.remove(tasks, 1)()
end

-- Runs KOReader's loop until a file is there, or else until no task is left.
function K.loop(until_file)
    while #tasks > 0 and not (until_file and io.open(until_file)) do
        ffi.C.usleep(20000)
        K.step()
    end
end

-- Runs the loop until only a pass that goes on is left.
function K.loop_beside_pass()
    while #tasks > 1 do
        ffi.C.usleep(20000)
        K.step()
    end
end

K.instantiate()
assert(loadstring("local K = ...; " .. io.read("*a")))(K)
