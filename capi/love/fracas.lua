-- Fracas in LÖVE 11, through LuaJIT's FFI. Put this file, fracas.h and the shared library beside your main.lua.
--
--   local Fracas = require("fracas")
--   local sound = Fracas.new(love.filesystem.read("junkyard.toml"))
--   function love.update() sound:update() end
--   function love.keypressed() sound:hit(60, 1) end

local ffi = require("ffi")

local RATE_HZ = 48000
local BUFFERS = 6

-- LuaJIT has no preprocessor, so those lines of the header are left out.
ffi.cdef((love.filesystem.read("fracas.h"):gsub("#ifdef __cplusplus.-#endif", ""):gsub("\n#[^\n]*", "")))

-- A system cannot load a library from inside a .love file, so a packed game keeps it beside that file.
local function load_library()
    local name = ({ Windows = "fracas.dll", OSX = "libfracas.dylib" })[ffi.os] or "libfracas.so"
    local found, library = pcall(ffi.load, love.filesystem.getSource() .. "/" .. name)
    return found and library or ffi.load(love.filesystem.getSourceBaseDirectory() .. "/" .. name)
end

local C = load_library()

local function check(code)
    if code ~= 0 then
        error("Fracas: " .. ffi.string(C.fracas_last_error()), 3)
    end
end

local function sized(name, fields)
    fields.size = ffi.sizeof(name)
    return ffi.new(name, fields)
end

local function vector(parts)
    return ffi.new("float[3]", parts)
end

local Emitter = {}
Emitter.__index = Emitter

function Emitter:move(position)
    check(C.fracas_emitter_move(self.handle, self.id, vector(position)))
end

function Emitter:steer(speed, gain)
    check(C.fracas_emitter_steer(self.handle, self.id, speed, gain or 1))
end

function Emitter:offset(knob, share)
    check(C.fracas_emitter_offset(self.handle, self.id, knob, share))
end

-- The table has the fields of FracasContact. Those that are left out are 0.
function Emitter:contact(fields)
    check(C.fracas_emitter_contact(self.handle, self.id, sized("FracasContact", fields)))
end

function Emitter:stop()
    check(C.fracas_emitter_stop(self.handle, self.id))
end

local Fracas = { FRAMES = 400 }
Fracas.__index = Fracas
Fracas.BUFFER_S = Fracas.FRAMES / RATE_HZ

function Fracas.new(patch)
    local out = ffi.new("Fracas *[1]")
    check(C.fracas_new(patch, RATE_HZ, out))
    return setmetatable({
        handle = ffi.gc(out[0], C.fracas_free),
        source = love.audio.newQueueableSource(RATE_HZ, 16, 2, BUFFERS),
        data = love.sound.newSoundData(Fracas.FRAMES, RATE_HZ, 16, 2),
        channels = { ffi.new("float[?]", Fracas.FRAMES), ffi.new("float[?]", Fracas.FRAMES) },
    }, Fracas)
end

-- Call it in love.update. `step`, if given, is called with BUFFER_S before each buffer, to run physics in time with it.
function Fracas:update(step)
    local samples = ffi.cast("int16_t *", self.data:getFFIPointer())
    for _ = 1, self.source:getFreeBufferCount() do
        if step then
            step(Fracas.BUFFER_S)
        end
        check(C.fracas_process(self.handle, self.channels[1], self.channels[2], Fracas.FRAMES))
        for side, channel in ipairs(self.channels) do
            for frame = 0, Fracas.FRAMES - 1 do
                samples[2 * frame + side - 1] = math.floor(32767 * math.max(-1, math.min(1, channel[frame])) + 0.5)
            end
        end
        self.source:queue(self.data)
    end
    self.source:play()
end

function Fracas:set(knob, value)
    check(C.fracas_set(self.handle, knob, value))
end

function Fracas:hit(note, velocity, position)
    if position then
        check(C.fracas_hit_at(self.handle, sized("FracasHit", { note = note, velocity = velocity, position = position })))
    else
        check(C.fracas_hit(self.handle, note, velocity))
    end
end

function Fracas:noteOn(note, velocity)
    check(C.fracas_note_on(self.handle, note, velocity or 1))
end

function Fracas:noteOff(note)
    check(C.fracas_note_off(self.handle, note))
end

function Fracas:moveListener(position, ahead, up)
    check(C.fracas_move_listener(self.handle, vector(position), vector(ahead), vector(up)))
end

function Fracas:startEmitter(note, position, speed)
    local id = ffi.new("FracasEmitterId[1]")
    local fields = { note = note, velocity = 1, position = position, speed = speed or 1, gain = 1 }
    check(C.fracas_emitter_start(self.handle, sized("FracasEmitter", fields), id))
    return setmetatable({ handle = self.handle, id = id[0] }, Emitter)
end

return Fracas
