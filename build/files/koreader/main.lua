-- readersync's menu and events. The program decides what happens, and says what to show.

-- Android and macOS have no way to run the program as this plugin does.
if jit.os ~= "Linux" or require("device"):isAndroid() then return { disabled = true } end

local ButtonDialog = require("ui/widget/buttondialog")
local DataStorage = require("datastorage")
local Dispatcher = require("dispatcher")
local Event = require("ui/event")
local InfoMessage = require("ui/widget/infomessage")
local MultiInputDialog = require("ui/widget/multiinputdialog")
local NetworkMgr = require("ui/network/manager")
local Notification = require("ui/widget/notification")
local PluginShare = require("pluginshare")
local Program = require("readersync_program")
local TextViewer = require("ui/widget/textviewer")
local UIManager = require("ui/uimanager")
local WidgetContainer = require("ui/widget/container/widgetcontainer")
local lfs = require("libs/libkoreader-lfs")

local ReaderSync = WidgetContainer:extend{ name = "readersync", is_doc_only = false }

-- The file manager and each book have an instance of their own, so these are shared.
local stop_pass, asked_meanwhile, started, asked_for_wifi
-- This counts the programs that run and the questions that are open.
local under_way = 0

local function note(text)
    UIManager:show(Notification:new{ text = text })
end

local function when_online(action)
    NetworkMgr:runWhenConnected(function()
        asked_for_wifi = true
        action()
    end)
end

local function one_has_ended()
    under_way = under_way - 1
    if under_way == 0 and asked_for_wifi then
        asked_for_wifi = false
        NetworkMgr:afterWifiAction()
    end
end

local commands = {
    note = note,
    open = function(path) require("apps/reader/readerui"):showReader(path) end,
    changed = function(path) UIManager:broadcastEvent(Event:new("InvalidateMetadataCache", path)) end,
    refresh = function()
        local manager = require("apps/filemanager/filemanager").instance
        if manager then manager:onRefresh() end
    end,
}

-- Runs the program, calls after, and does as the program said. A choice runs it again with one more argument.
function ReaderSync:run(args, input, after)
    under_way = under_way + 1
    return Program.start(self.path, args, input, function(lines)
        if after then after() end
        local said, buttons, dialog = {}, {}, nil
        for _, line in ipairs(lines) do
            if commands[line[1]] then
                commands[line[1]](line[2])
            elseif line[1] == "sync" then
                self:sync("now")
            elseif line[1] == "choice" then
                table.insert(buttons, { { text = line[2], callback = function()
                    UIManager:close(dialog)
                    local chosen = { unpack(args) }
                    table.insert(chosen, line[3])
                    self:run(chosen, input)
                    one_has_ended()
                end } })
            elseif args[1] ~= "due" then
                table.insert(said, line[2])
            end
        end
        local text = table.concat(said, "\n")
        if #buttons > 0 then
            dialog = ButtonDialog:new{ title = text, buttons = buttons, tap_close_callback = one_has_ended }
            return UIManager:show(dialog)
        elseif #said > 1 then
            UIManager:show(TextViewer:new{ title = "readersync", text = text })
        elseif #said == 1 then
            UIManager:show(InfoMessage:new{ text = text })
        end
        one_has_ended()
    end)
end

-- Runs one pass at a time, and keeps the reader awake for it.
function ReaderSync:sync(action)
    if stop_pass then
        asked_meanwhile = asked_meanwhile or action == "now"
        return
    end
    local was_paused = PluginShare.pause_auto_suspend
    stop_pass = self:run({ action }, nil, function()
        stop_pass = nil
        -- A pause that was another plugin's may have been ended meanwhile.
        if not was_paused then PluginShare.pause_auto_suspend = was_paused end
        UIManager:allowStandby()
        if asked_meanwhile then
            asked_meanwhile = false
            self:sync("now")
        end
    end)
    PluginShare.pause_auto_suspend = true
    UIManager:preventStandby()
end

function ReaderSync:onReaderSyncNow()
    when_online(function()
        note("Syncing…")
        self:sync("now")
    end)
    return true
end

function ReaderSync:onReaderSyncPaper()
    self:run({ "paper" })
    return true
end

-- The pause shows whether it was one of the menu's entries that brought Wi-Fi up, which then does the syncing.
function ReaderSync:onNetworkConnected()
    UIManager:scheduleIn(1, function() self:onResume() end)
end

function ReaderSync:onResume()
    if NetworkMgr:isConnected() and not asked_for_wifi then self:sync("due") end
end

-- Sleep ends Wi-Fi, and a cable may take the storage. The next pass goes on from here.
function ReaderSync.onSuspend()
    asked_meanwhile, asked_for_wifi = false, false
    if stop_pass then stop_pass() end
end
ReaderSync.onCharging = ReaderSync.onSuspend

function ReaderSync:askForAddress()
    local dialog
    dialog = MultiInputDialog:new{
        title = "Add a catalog, a feed or a site",
        fields = {
            { hint = "Address" },
            { hint = "User name, if it has a login" },
            { hint = "Password", text_type = "password" },
        },
        buttons = { {
            { text = "Cancel", id = "close", callback = function() UIManager:close(dialog) end },
            { text = "Add", callback = function()
                local input = table.concat(dialog:getFields(), "\0")
                UIManager:close(dialog)
                when_online(function() self:run({ "add" }, input) end)
            end },
        } },
    }
    UIManager:show(dialog)
    dialog:onShowKeyboard()
end

function ReaderSync:addSavedCatalog()
    -- KOReader saves a new catalog only now and then.
    UIManager:flushSettings()
    local data = DataStorage:getDataDir()
    if data:sub(1, 1) ~= "/" then data = lfs.currentdir() .. "/" .. data end
    when_online(function() self:run({ "saved", data }) end)
end

function ReaderSync:addToMainMenu(items)
    items.readersync = {
        text = "readersync",
        sorting_hint = "tools",
        sub_item_table = {
            { text = "Sync now", callback = function() self:onReaderSyncNow() end },
            { text = "Today's paper", callback = function() self:onReaderSyncPaper() end },
            { text = "Status", callback = function() self:run({ "status" }) end, separator = true },
            { text = "Add a source by address", callback = function() self:askForAddress() end },
            { text = "Add a saved catalog", callback = function() self:addSavedCatalog() end, separator = true },
            { text = "Write a report for help", callback = function() self:run({ "doctor" }) end },
        },
    }
end

function ReaderSync.onDispatcherRegisterActions()
    Dispatcher:registerAction("readersync_now",
        { category = "none", event = "ReaderSyncNow", title = "readersync: Sync now", general = true })
    Dispatcher:registerAction("readersync_paper",
        { category = "none", event = "ReaderSyncPaper", title = "readersync: Today's paper", general = true })
end

function ReaderSync:init()
    self:onDispatcherRegisterActions()
    self.ui.menu:registerToMainMenu(self)
    if not started then
        started = true
        self:onResume()
    end
end

return ReaderSync
