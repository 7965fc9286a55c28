function love.conf(settings)
    settings.window.title = "Fracas in LÖVE"
    settings.window.width, settings.window.height = 800, 400
    settings.modules.joystick = false
    -- With FRACAS_SECONDS, it plays for so long without a window.
    if os.getenv("FRACAS_SECONDS") then
        settings.modules.window, settings.modules.graphics = false, false
    end
end
