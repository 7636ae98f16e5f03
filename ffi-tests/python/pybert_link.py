"""Runs a link in PyBERT and prints one line of JSON for each mode.

Usage: pybert_link.py TX.ibs RX.ibs MODE[,MODE...] [CHANNEL.s4p GBAUD], with the modes init, getwave and clocks.
"""

import json
import os
import sys
import time
from pathlib import Path
from typing import Any

import numpy as np
from pyibisami.ami.parser import AMIParamConfigurator

from pyami_check import parse, start

os.environ["ETS_TOOLKIT"] = "null"


def errors_at_ticks(link: Any, rx: Path) -> int:  # noqa: ANN401
    """PyBERT 11.2 drops the ticks of a receiver that follows a GetWave transmitter, so slice its wave at them here."""
    [(library, ami)] = parse(rx)
    interval, block = link.ui / link.nspui, 100 * link.nspui
    impulse = link.tx_out_h[np.newaxis] / interval
    model = start(library, AMIParamConfigurator(ami.read_text()), impulse, link.nspui, link.ui)
    # Each call has samples for 100 symbols and slots for 108, and PyAMI keeps only the first 100 slots.
    calls = [model.getWave(link.rx_in[at : at + block], bits_per_call=100) for at in range(0, len(link.rx_in), block)]
    wave, ticks = (np.concatenate([call[part] for call in calls]) for part in (0, 1))
    instants = (ticks[ticks > 0] + link.ui / 2) / interval
    decided = np.interp(instants, np.arange(len(wave)), wave)[-link.eye_bits :] > 0
    positions = np.round((instants - instants[-1]) / link.nspui).astype(int)[-link.eye_bits :]
    assert len(decided) == link.eye_bits and (np.diff(positions) > 0).all()
    return min(int((decided != link.bits[positions - delay]).sum()) for delay in range(1, 200))


def simulate(tx: str, rx: str, mode: str, channel: list[str]) -> dict[str, object]:
    from pybert.pybert import PyBERT

    link = PyBERT(run_simulation=False, gui=False)
    link.seed = 1
    link.tx_ibis_file, link.rx_ibis_file = tx, rx
    link.tx_sel = link.rx_sel = "ibis"
    link.tx_eq_sel = link.rx_eq_sel = "IBIS-AMI"
    link.tx_use_getwave = link.rx_use_getwave = mode != "init"
    link.rx_use_clocks = mode == "clocks"
    assert link.tx_use_ami and link.rx_use_ami, link.console_log
    if channel:
        link.ch_file, link.inter_sel, link.bit_rate = channel[0], "single", float(channel[1])
    began = time.perf_counter()
    link.simulate(initial_run=True, update_plots=False)
    seconds = time.perf_counter() - began
    assert link.status == "Ready.", link.status
    assert "tx_ffe: ready" in link.console_log and "rx_ctle_dfe: ready" in link.console_log
    return {
        "mode": mode,
        "errors": int(link.n_errs_dfe) + (errors_at_ticks(link, Path(rx)) if mode == "clocks" else 0),
        "compared": link.eye_bits,
        "symbols": link.nbits,
        "samples_per_ui": link.nspui,
        "seconds": seconds,
    }


if __name__ == "__main__":
    for name in sys.argv[3].split(","):
        print(json.dumps(simulate(sys.argv[1], sys.argv[2], name, sys.argv[4:])))
