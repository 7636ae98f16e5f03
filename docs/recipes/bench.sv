// Compares ffe.sv with the library of tx_ffe, symbol by symbol.
module bench;
  import ami_dpi::*;

  localparam int SYMBOLS = 1000;
  localparam int SAMPLES_PER_UI = 8;
  localparam real UI = 1 / 28e9;
  localparam real SAMPLE_INTERVAL = UI / SAMPLES_PER_UI;
  localparam int TAPS[4] = '{-8, 97, -18, -5};
  localparam real LSB_VOLTS = 0.5 / 96;
  // The RTL rounds to its DAC, and the model does not.
  localparam real TOLERANCE_LSB = 0.501;

  logic clock = 0;
  logic reset = 1;
  logic signed [2:0] symbol;
  logic signed [7:0] taps[4];
  logic signed [7:0] dac_code;

  ffe dut (.*);

  function automatic chandle open_model();
    string path;
    real impulse[8 * SAMPLES_PER_UI] = '{default: 0.0};
    string parameters = $sformatf("(tx_ffe (ffe (taps (-1 %.7f) (0 %.7f) (1 %.7f) (2 %.7f))))",
                                  TAPS[0] / 128.0, TAPS[1] / 128.0, TAPS[2] / 128.0, TAPS[3] / 128.0);
    if (!$value$plusargs("library=%s", path)) $fatal(1, "give +library=PATH");
    impulse[0] = 1 / SAMPLE_INTERVAL;
    return ami_open(path, parameters, impulse, SAMPLE_INTERVAL, UI);
  endfunction

  initial begin
    automatic chandle model = open_model();
    automatic int mismatches = 0;
    automatic real worst_lsb = 0;
    real wave[SAMPLES_PER_UI];
    real error_lsb;
    int tap_error;

    foreach (taps[k]) taps[k] = 8'(TAPS[k]);
    if ($value$plusargs("tap_error=%d", tap_error)) taps[2] += 8'(tap_error);

    #1 clock = 1;
    #1 clock = 0;
    reset = 0;

    repeat (SYMBOLS) begin
      symbol = 3'(2 * $urandom_range(3) - 3);
      #1 clock = 1;
      #1 clock = 0;

      // An IBIS-AMI stimulus runs from -0.5 to 0.5 V.
      foreach (wave[k]) wave[k] = symbol / 6.0;
      ami_get_wave(model, wave);

      error_lsb = dac_code - wave[SAMPLES_PER_UI / 2] / LSB_VOLTS;
      if (error_lsb < 0) error_lsb = -error_lsb;
      if (error_lsb > worst_lsb) worst_lsb = error_lsb;
      if (error_lsb > TOLERANCE_LSB) mismatches++;
    end

    ami_close(model);
    if (mismatches > 0) $fatal(1, "FAIL: %0d of %0d symbols differ, by up to %.2f LSB", mismatches, SYMBOLS, worst_lsb);
    $display("PASS: %0d symbols agree within %.2f LSB", SYMBOLS, worst_lsb);
    $finish;
  end
endmodule
