// The functions of ami_dpi.c. Times are in seconds, the impulse response in V/s and the wave in volts.
package ami_dpi;
  import "DPI-C" function chandle ami_open(
    input string path, input string parameters, inout real impulse[], input real sample_interval, input real ui);
  import "DPI-C" function void ami_get_wave(input chandle model, inout real wave[]);
  // The clock ticks of the last ami_get_wave. Each lies half a UI before the instant at which its symbol is sampled.
  import "DPI-C" function int ami_tick_count(input chandle model);
  import "DPI-C" function real ami_tick(input chandle model, input int index);
  import "DPI-C" function void ami_close(input chandle model);
endpackage
