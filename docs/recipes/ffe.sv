// A four-tap PAM4 FFE. The magnitudes of its taps must sum to at most 128.
module ffe (
    input  logic              clock,
    input  logic              reset,    // Synchronous
    input  logic signed [2:0] symbol,   // -3, -1, 1 or 3
    input  logic signed [7:0] taps[4],  // In 128ths, from the precursor on
    output logic signed [7:0] dac_code  // 96 is full scale
);
  logic signed [2:0] earlier[3];
  logic signed [9:0] sum;

  assign sum = taps[0] * symbol + taps[1] * earlier[0] + taps[2] * earlier[1] + taps[3] * earlier[2];

  always_ff @(posedge clock) begin
    if (reset) begin
      earlier  <= '{default: '0};
      dac_code <= '0;
    end else begin
      earlier  <= '{symbol, earlier[0], earlier[1]};
      dac_code <= 8'((sum + 10'sd2) >>> 2);
    end
  end
endmodule
