function [impulse, wave, ticks, message] = run_ami(library, parameters, impulse, wave, sample_interval, ui)
% Passes an impulse response (V/s) through AMI_Init, and a wave (V) through AMI_GetWave. Not run in MATLAB.
% Also returns the clock ticks (s) and Init's message. A call that fails raises an error with the model's own words.
    loadlibrary(library, fullfile(fileparts(mfilename('fullpath')), 'ami_matlab.h'), 'alias', 'ami');

    % The model edits both arrays in place, and MATLAB shows that only through a pointer.
    impulse_pointer = libpointer('doublePtr', impulse(:));
    wave_pointer = libpointer('doublePtr', wave(:));
    clock_pointer = libpointer('doublePtr', -ones(numel(wave) + 16, 1));
    message_pointer = libpointer('voidPtr');
    init_out = libpointer('voidPtr');
    wave_out = libpointer('voidPtr');
    memory = libpointer('voidPtr');

    % The model owns each string only until its next call, so read it at once.
    init_ok = calllib('ami', 'AMI_Init', impulse_pointer, numel(impulse), 0, sample_interval, ui, ...
                      parameters, init_out, memory, message_pointer);
    message = text_at(message_pointer);
    wave_ok = init_ok && calllib('ami', 'AMI_GetWave', wave_pointer, numel(wave), clock_pointer, wave_out, memory);
    wave_message = text_at(wave_out);

    impulse = impulse_pointer.Value;
    wave = wave_pointer.Value;
    ticks = clock_pointer.Value;
    ticks = ticks(1:find(ticks < 0, 1) - 1);

    % A failed Init needs its Close too.
    calllib('ami', 'AMI_Close', memory);
    clear impulse_pointer wave_pointer clock_pointer message_pointer init_out wave_out memory
    unloadlibrary('ami');
    assert(init_ok ~= 0, 'AMI_Init failed: %s', message);
    assert(wave_ok, 'AMI_GetWave failed: %s', wave_message);
end

function text = text_at(pointer)
% Copies a C string byte by byte, since its length is not known. A null pointer gives an empty text.
    text = '';
    if isNull(pointer)
        return
    end
    setdatatype(pointer, 'uint8Ptr', 1, 1);
    while true
        next = pointer + numel(text);
        setdatatype(next, 'uint8Ptr', 1, 1);
        if next.Value == 0
            return
        end
        text(end + 1) = char(next.Value); %#ok<AGROW>
    end
end
