"""Each instrument's layout around made-up numbers: a sweep of 20 and −20 dB, or four samples at 500 Hz."""

import re

import pytest
from pytest import approx

from afe import InputError

WAVEFORMS = "Frequency (Hz),Channel 1 Magnitude (dB),Channel 2 Magnitude (dB),Channel 2 Phase (deg)\n"
RELATIVE = (
    "#Digilent WaveForms Network Analyzer - Bode\n#Channel: Channel 1\n#Relative: no\n#Relative: {}\n\n"
)
MOKU = (
    "% Moku:Go\n% Frequency (Hz), Channel A Magnitude (dBm), Channel A Phase (deg), "
    "Channel B Magnitude (dBm), "
)
LTSPICE_RUNS = (
    "Freq.\tV(out)\nStep Information: R=1K  (Run: 1/2)\n"
    "1.0e+001\t(2.0e+001dB,0.0e+000°)\n1.0e+003\t(-2.0e+001dB,-9.0e+001°)\n"
    "Step Information: R=2K  (Run: 2/2)\n1.0e+001\t(6.0e+000dB,0.0e+000°)\n"
    "1.0e+003\t(3.0e+000dB,-9.0e+001°)\n"
)
SWEEPS = {
    "WaveForms": RELATIVE.format("yes") + WAVEFORMS + "10,-2,20,0\n1000,-2,-20,-90",
    "WaveForms, not relative": RELATIVE.format("no") + WAVEFORMS + "10,-2,18,0\n1000,-2,-22,-90",
    "WaveForms, as a ratio": WAVEFORMS.replace("dB", "X") + "10,0.9,10,0\n1000,0.9,0.1,-90",
    "WaveForms, in volts": WAVEFORMS.replace("dB", "V") + "10,0.5,5,0\n1000,0.5,0.05,-90",
    "Keysight": "#, Frequency (Hz), Amplitude (Vpp), Gain (dB), Phase (°)\n1,10,0.2,20,0\n2,1000,0.2,-20,-90",
    "Keysight, semicolons": "#; Frequency (Hz); Amplitude (Vpp); Gain (dB); Phase (°)\n"
    "1;10,0;0,2;20;0\n2;1000;0,2;-20;-90",
    "Scopy": ";Scopy version,1\n;Nr of samples,2\nSample,Frequency(Hz),Magnitude(dB),Phase(°)\n"
    "0,10,20,0\n1,1000,-20,-90",
    "Siglent": "Awg Amplitude,1V\nStart Frequency,10Hz\nPhase Axis Range,-200Deg,0Deg\nBode Data\n"
    "Number of Points,2\n"
    "Frequency(Hz),CH2 Amplitude(dB),CH2 Phase(Deg)\n10,20,0\n1000,-20,-90",
    "R&S": "in Sa,Frequency in Hz,Gain in dB,Phase in °,Amplitude in Vpp\n1.0E+00,1E+01,20,0,1\n"
    "2.0E+00,1E+03,-20,-90,1",
    "Moku": MOKU + "Channel B Phase (deg), Math (B / A) Magnitude (dBm), Math (B / A) Phase (deg)\n"
    "10, -6, 1, 14, 1, 20, 0\n1000, -6, 1, -26, -89, -20, -90",
    "Bode 100": "Frequency (Hz);Trace 1: Gain: Real ;Trace 1: Gain: Imaginary ;Trace 1: Gain: Magnitude (dB);"
    "Trace 2: Gain: Real ;Trace 2: Gain: Imaginary ;Trace 2: Gain: Phase (°)\n10;10;0;20;10;0;0\n"
    "1000;0;-0,1;-20;0;-0,1;-90",
    "Bode 100, parts alone": "Frequency (Hz),TR1: Gain (Real),TR1: Gain (Imag)\n10,10,0\n1000,0,-0.1",
    "PicoScope": "Frequency Log(Hz), Gain (dB), Phase (deg)\n1, 20, 0\n3, -20, -90",
    "TINA": "*Frequency \tVF1-abs (dB)\tVF1-phase (deg)\n10\t20,0\t0\n1000\t-20\t-90\n ",
    "LTspice": LTSPICE_RUNS,
    "LTspice, commas": "Freq.,V(out)\n10,(2.0e+1dB,0.0e+0°)\n1000,(-2.0e+1dB,-9.0e+1°)",
    "LTspice, Cartesian": "Freq.\tV(in)\tV(out)\tI(R1)\n10\t0.0,0.5\t0.0,5.0\t1.0,1.0\n"
    "1000\t0.0,0.5\t0.05,0.0\t1.0,1.0",
    "ngspice print": "AC Analysis\n---\nIndex   frequency   vdb(out)   phase\n---\n0\t10\t20\t0\t\n\f\n"
    "Index   frequency   vdb(out)   phase\n---\n1\t1000\t-20\t-90\t",
}

TEKTRONIX = ["Record Length,4,", "Sample Interval,2e-3,s", "Source,CH1,", "Horizontal Units,s,"]
ROWS = "0,1\n0.002,-2\n0.004,3\n0.006,0\n"
CAPTURES = {
    "Tektronix TDS": "".join(f"{a},{b},\n" for a, b in zip(TEKTRONIX, ROWS.split(), strict=True)),
    "Tektronix MSO": "Model,MSO44\nSample Interval,2e-03\nVertical Units,V\n,\nLabel,\nTIME,CH1\n" + ROWS,
    "GW Instek": "Source,CH1,\nHorizontal Units,S,\nTime,01-Jan-20 12:00:00,\nMode,Detail,\nWaveform Data,\n"
    + ROWS,
    "Rigol, index": "X,CH1,Start,Increment,\nSequence,Volt,-1e-3,2e-3,\n0,1,\n1,-2,\n2,3,\n3,0,\n",
    "Rigol, bare": "CH1,Start,Increment,\nVolt,-1e-3,2e-3\n1,\n-2,\n3,\n0,\n",
    "Rigol, tInc": "CH1V,t0 =-1e-03, tInc = 2e-03,\n1,,\n-2,,\n3,,\n0,,\n",
    "Rigol, times": "Time(s),CH1V\n" + ROWS,
    "Siglent": "Record Length,Analog:4\nSample Interval,CH1:0.002\nHorizontal Units,us,,\nSource,CH1\n"
    "Second,Volt\n" + ROWS,
    "Keysight": "x-axis,1\nsecond,Volt\n-0.004,\n-0.002,\n" + ROWS,
    "R&S": "in s,C1 in V\n" + ROWS,
    "LeCroy": "LECROYWR,1234,Waveform\nSegments,1,SegmentSize,4\n#1,01-Jan-2020 12:00:00,0\nTime,Ampl\n"
    + ROWS,
    "PicoScope": "Time;Channel A\n(ms);(mV)\n\n0,00;1000,00\n2,00;-2000,00\n4,00;3000,00\n6,00;0,00\n",
    "PhysioNet": "'Elapsed time','MLII'\n'hh:mm:ss.mmm','V'\n'0:00.000',1\n'0:00.002',-2\n"
    "'0:00.004',3\n'0:00.006',0",
    "Multisim": "X--Trace 1::[V(out)],Y--Trace 1::[V(out)]\n" + ROWS,
    "BioSPPy": "# Sampling Rate (Hz):= 500.00\n# Resolution:= 12\n# Labels:= ECG\n1\n-2\n3\n0\n",
    "OpenSignals": '# OpenSignals Text File Format\n# {"d": {"column": ["nSeq", "I1", "A1"], '
    '"label": ["A1"], "sampling rate": 500}}\n# EndOfHeader\n0\t1\t1\t\n1\t1\t-2\t\n2\t1\t3\t\n3\t1\t0\t\n',
    "OpenBCI": "%OpenBCI Raw EEG Data\n%Sample Rate = 500 Hz\nSample Index, EXG Channel 0, Other, Timestamp\n"
    "0, 1e6, 192, 7.1\n1, -2e6, 192, 7.1\n2, 3e6, 192, 7.1\n3, 0, 192, 7.3",
    "Yokogawa": '"TraceName","CH1"\n"BlockSize",4\n"VUnit","V"\n"SampleRate",500.0\n"HUnit","s"\n'
    '"PhaseShift",0\n\n,1\n,-2\n,3\n,0\n',
    "LabVIEW, no times": "Samples\t4\nY_Unit_Label\tVolts\nDelta_X\t0.002\n***End_of_Header***\n"
    "X_Value\tVoltage\tComment\n\t1\n\t-2\n\t3\n\t0\n",
    "clock times": "time,v\n" + "".join(f"2024-01-01 12:00:0{row}\n" for row in ROWS.split()),
    "decimal commas": "fs = 0,5 kHz\nEMG\n1,0\n-2,0\n3,0\n0,0",
    "out of order": "t,v\n0.004,3\n0,1\n0.002,-2\n0.006,0\n",
}


@pytest.mark.parametrize("name", SWEEPS)
def test_sweeps(read, name):
    sweep = read(SWEEPS[name].encode("cp1252"))
    assert [*sweep.frequency_hz, *sweep.gain_db, *sweep.phase_deg] == approx([10, 1000, 20, -20, 0, -90])
    assert not sweep.account.dropped


@pytest.mark.parametrize("name", CAPTURES)
def test_captures(read, name):
    capture = read(CAPTURES[name])
    assert capture.sample_rate_hz == approx(500)
    assert [list(samples) for samples in capture.channels.values()] == [approx([1, -2, 3, 0])]


@pytest.mark.parametrize("trace", ["run 2", "R=2K", "Step 2, V(out)"])
def test_a_stepped_run_is_chosen_by_number_or_title(read, trace):
    assert read(LTSPICE_RUNS, trace=trace).gain_db == approx([6, 3])


def test_a_trace_keeps_its_own_phase(read):
    text = (
        "Frequency(Hz),CH1 Amplitude(dB),CH1 Phase(Deg),CH2 Amplitude(dB),CH2 Phase(Deg)\n"
        "10,1,20,3,40\n20,5,60,7,80"
    )
    with pytest.raises(InputError, match=r"'CH1', 'CH2'.*--trace"):
        read(text)
    sweep = read(text, trace="channel 2")
    assert [*sweep.gain_db, *sweep.phase_deg] == [3, 7, 40, 80]


def test_two_levels_need_to_be_told_apart(read):
    text = MOKU + "Channel B Phase (deg)\n10, -6, 1, 14, 1\n1000, -6, 1, -26, -89"
    with pytest.raises(InputError, match="--trace 'Channel B/Channel A'"):
        read(text)
    sweep = read(text, trace="Channel B/Channel A")
    assert [*sweep.gain_db, *sweep.phase_deg] == approx([20, -20, 0, -90])


def test_multisim_magnitudes_are_linear_and_its_phase_file_is_refused(read):
    header = "X--Trace 1::[V(out)],Y--Trace 1::[V(out)]\n"
    assert read(header + "10,10\n1000,0.1").gain_db == approx([20, -20])
    with pytest.raises(InputError, match="phase"):
        read(header + "10,-1\n1000,-89")


def test_channels_are_chosen_and_ordered(read):
    text = "t,CH1,CH2,CH3\n0,1,2,3\n0.1,1,2,3"
    assert list(read(text, trace="ch3,CH1").channels) == ["CH3", "CH1"]
    assert list(read(text, trace="CH3,CH1", invert=True).channels) == ["CH1", "CH3"]
    assert list(read(text, columns="time,vout,-,vin").channels) == ["vin", "vout"]


def test_samples_without_times_need_a_rate(read):
    for text, option in (("1\n5\n2", "--rate"), ("time,v\n0,1\n2,5\n4,2", "time:ms")):
        with pytest.raises(InputError, match=option):
            read(text)
        assert read(text, rate="0.5k").sample_rate_hz == 500


@pytest.mark.parametrize(
    ("times", "rate", "note"),
    [
        ([round(i / 4000, 3) for i in range(401)], 4000, "rounded"),
        ([i / 1000 for i in range(100) if not 40 < i < 60], 1000, "missing.*line 43"),
        ([(i / 100) ** 2 for i in range(101)], 100, "interpolated"),
    ],
)
def test_imperfect_times(read, times, rate, note):
    capture = read("t (s),v\n" + "\n".join(f"{t},{2 * t}" for t in times))
    assert capture.sample_rate_hz == approx(rate)
    assert re.search(note, capture.account.notes[0])
    if note == "interpolated":  # a ramp stays a ramp
        assert capture.channels["v"] == approx([i / 50 for i in range(101)])


@pytest.mark.parametrize(("separator", "mark"), [(",", "."), (";", ","), (" ", ".")])
def test_a_long_capture_still_reports_a_bad_row(read, separator, mark):
    rows = [f"{i / 1000:.3f}{separator}{i % 7}.5".replace(".", mark) for i in range(30_000)]
    rows[20_000] = f"20{separator}oops"
    capture = read("\n".join([f"t{separator}v", *rows]))
    assert [row.line for row in capture.account.dropped] == [20_002]
    assert capture.sample_rate_hz == approx(1000)
    assert list(capture.channels["v"]) == [i % 7 + 0.5 for i in range(30_000) if i != 20_000]
