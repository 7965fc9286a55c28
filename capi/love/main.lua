-- An iron drum falls, bounces and rolls from left to right. Click to drop another. Box2D's contacts make all the sound.

local Fracas = require("fracas")

local PIXELS_PER_M = 100
local FLOOR_M = 3.5
local RADIUS_M = 0.25
local IRON = 68

local sound, world
local drums = {}
local seconds_left = tonumber(os.getenv("FRACAS_SECONDS") or math.huge)

-- On the screen y points down, so z points into it. The listener sits in front of the middle.
local function place(body)
    return { body:getX(), body:getY(), 0 }
end

local function drop(x, y, speed)
    local body = love.physics.newBody(world, x, y, "dynamic")
    local fixture = love.physics.newFixture(body, love.physics.newCircleShape(RADIUS_M), 15)
    fixture:setRestitution(0.35)
    fixture:setFriction(0.6)
    body:setLinearVelocity(speed, 0)
    drums[body] = sound:startEmitter(IRON, place(body), 0)
end

-- Box2D calls this before it solves a contact, so the bodies still have the speeds at which they met.
local function touch(first, second, contact)
    local a, b = first:getBody(), second:getBody()
    local x, y = contact:getPositions()
    local nx, ny = contact:getNormal()
    if not x then
        return
    end
    local function relative(velocity)
        local ax, ay = velocity(a)
        local bx, by = velocity(b)
        return (ax - bx) * nx + (ay - by) * ny, math.abs((ax - bx) * ny - (ay - by) * nx)
    end
    local closing, sliding = relative(function(body) return body:getLinearVelocityFromWorldPoint(x, y) end)
    local _, passing = relative(a.getLinearVelocity)
    for body, other in pairs({ [a] = b, [b] = a }) do
        if drums[body] then
            drums[body]:contact({
                mass_kg = body:getMass(),
                other_mass_kg = other:getMass(),
                closing_m_per_s = closing,
                sliding_m_per_s = sliding,
                rolling_m_per_s = math.max(0, passing - sliding),
            })
        end
    end
end

local function step(seconds)
    for body, emitter in pairs(drums) do
        emitter:move(place(body))
        if math.abs(body:getX()) > 20 then
            emitter:stop()
            drums[body] = nil
            body:destroy()
        end
    end
    world:update(seconds)
    seconds_left = seconds_left - seconds
end

function love.load()
    sound = Fracas.new(love.filesystem.read("junkyard.toml"))
    sound:moveListener({ 4, 3, -1.5 }, { 0, 0, 1 }, { 0, -1, 0 })
    love.physics.setMeter(1)
    world = love.physics.newWorld(0, 9.81)
    world:setCallbacks(nil, nil, touch)
    local ground = love.physics.newBody(world)
    love.physics.newFixture(ground, love.physics.newEdgeShape(-30, FLOOR_M, 30, FLOOR_M))
    drop(0.5, 1.25, 2.5)
end

function love.update()
    sound:update(step)
    if seconds_left < 0 then
        love.event.quit()
    end
end

function love.mousepressed(x, y)
    drop(x / PIXELS_PER_M, math.min(y / PIXELS_PER_M, FLOOR_M - RADIUS_M), love.math.random(-2, 2))
end

function love.draw()
    love.graphics.print("Click to drop a drum.", 10, 10)
    love.graphics.scale(PIXELS_PER_M)
    love.graphics.setLineWidth(0.02)
    love.graphics.line(0, FLOOR_M, 8, FLOOR_M)
    for body in pairs(drums) do
        local x, y = body:getPosition()
        love.graphics.circle("line", x, y, RADIUS_M, 32)
        love.graphics.line(x, y, body:getWorldPoint(RADIUS_M, 0))
    end
end
