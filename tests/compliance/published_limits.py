"""The published figures, typed a second time: by detector, rows of (start, stop, first, last)."""

import math

K, M, G = 1e3, 1e6, 1e9
V, A, E = "dBuV", "dBuA", "dBuV/m"


def line(text, add=0):
    """`0.15 66>56 0.5 56 5`: megahertz, and between them the levels."""
    words = text.split()
    edges = [round(float(word) * M, 3) for word in words[::2]]
    levels = [[float(end) + add for end in word.split(">")] for word in words[1::2]]
    return [(*edges[n : n + 2], ends[0], ends[-1]) for n, ends in enumerate(levels)]


def lines(add=0, **texts):
    return {detector: line(text, add) for detector, text in texts.items()}


def microvolts(text):
    return [(a, b, *[20 * math.log10(level)] * 2) for a, b, level, _ in line(text)]


def at_10_and_3_m(name, qp, **above):
    return {
        f"{name}-{d}m": (E, lines(**above) | lines(add, qp=qp)) for d, add in ((10, 0), (3, 10))
    }


def fcc15(text, top):
    above = 20 * math.log10(top)
    return {"qp": microvolts(text), **lines(above, av="1000 0 40000", pk="1000 20 40000")}


def cispr25(text, number):
    found = {"pk": [], "qp": [], "av": []}
    for row in text.split(";"):
        start, stop, *levels = row.split()
        add = (5 - number) * {"0.15": 10, "0.53": 8}.get(start, 6)
        for detector, level in zip(found, levels, strict=True):
            found[detector] += line(f"{start} {level} {stop}", add) if level != "-" else []
    return found


def phones(text, add=0):
    rows = (row.split() for row in text.split(";"))
    return "".join(f";{a} {b} {int(pk) + add} - {int(pk) + add - 20}" for a, b, pk in rows)


B_QP, B_AV = "0.15 66>56 0.5 56 5 60 30", "0.15 56>46 0.5 46 5 50 30"
CLASS_B = lines(qp=B_QP, av=B_AV)
CLASS_A = lines(qp="0.15 79 0.5 73 30", av="0.15 66 0.5 60 30")
HEAVY = lines(qp="0.15 100 0.5 86 5 90>73 30", av="0.15 90 0.5 76 5 80>60 30")
HIGH_POWER = lines(qp="0.15 130 0.5 125 5 115 30", av="0.15 120 0.5 115 5 105 30")
TELECOM_B = {"qp": "0.15 84>74 0.5 74 30", "av": "0.15 74>64 0.5 64 30"}
TELECOM_A = {"qp": "0.15 97>87 0.5 87 30", "av": "0.15 84>74 0.5 74 30"}
LOAD = lines(qp="0.15 80 0.5 74 30", av="0.15 70 0.5 64 30")
FROM_9_KHZ = lines(qp=f"0.009 110 0.05 90>80 {B_QP}", av=B_AV)
FIELD_B, FIELD_A = "30 30 230 37 1000", "30 40 230 47 1000"
GHZ_B = {"av": "1000 50 3000 54 6000", "pk": "1000 70 3000 74 6000"}
GHZ_A = {"av": "1000 56 3000 60 6000", "pk": "1000 76 3000 80 6000"}
GROUP_2_A = (
    "30 68 47 50 68 63 80.872 78 81.848 63 87 60 134.786 70 136.414 60 156 74 174 50 188.7 60 "
    "190.979 50 230 60 400 63 470 60 1000"
)
GROUP_2_B = "30 30 80.872 50 81.848 30 134.786 50 136.414 30 230 37 1000"
CE101, CE102 = "0.00003 110 0.001 110>90 0.01", "0.01 94>60 0.5 60 10"
GROUND, SHIP = "2 24 100 24>69 18000", "0.01 70>36 100 36>82 18000"
VOLTAGE_25 = (
    "0.15 0.3 70 57 50; 0.53 1.8 54 41 34; 5.9 6.2 53 40 33; 26 28 44 31 24; 30 54 44 31 24;"
    "68 108 38 25 18; 41 88 34 - 24"
)
CURRENT_25 = (
    "0.15 0.3 50 37 30; 0.53 1.8 26 13 6; 5.9 6.2 19 6 -1; 26 28 10 -3 -10; 30 54 10 -3 -10;"
    "41 88 0 - -10; 68 87 4 -9 -16; 76 108 4 -9 -16; 142 175 4 -9 -16; 171 245 -2 - -12"
)
PHONES_2G = "852 894 49; 925 960 50; 1805 1880 55; 1850 2025 56"
PHONES_3G = (
    f"{PHONES_2G}; 703 803 47; 791 821 48; 1427 1518 53; 2110 2200 57; 2300 2400 58;"
    "2496 2690 58; 3300 4200 61"
)
PHONES_4G = (
    f"{PHONES_3G}; 460 467.5 44; 617 652 46; 1525 1559 54; 2483.5 2495 58; 4400 5000 63;"
    "5150 5925 65"
)
ALSE_BY_BANDWIDTH = {
    9e3: "0.15 0.3 46 33 26; 0.53 1.8 40 27 20; 5.9 6.2 40 27 20; 26 28 40 27 20;"
    "1156.45 1196.45 - - 20; 1553.098 1569.098 - - 5.5; 1567.42 1583.42 - - 10;"
    "1590.781 1616.594 - - 10",
    120e3: "30 54 40 27 20; 41 88 28 - 18; 68 87 35 22 15; 76 108 38 25 18; 142 175 35 22 15;"
    "300 330 32 - 18; 420 450 32 - 18; 380 512 38 25 18; 470 944 41 - 31; 820 960 44 31 24;"
    "174 230 20 - 10" + phones(PHONES_2G, -6),
    1e6: "171 245 30 - 20; 174 230 30 - 20; 470 770 46 - 36; 1447 1494 54 - 44; 2320 2345 58 - 48;"
    "2402 2494 52 - 32; 5150 5350 59 - 39; 5470 5725 59 - 39"
    + phones(PHONES_4G) + phones(PHONES_3G, -6),
}  # fmt: skip


def iacs(qp):
    return {"qp": line(qp) + line("156 24 165"), **lines(pk="156 30 165", av="1000 54 6000")}


PUBLISHED = {
    **dict.fromkeys(
        ("cispr32-b-mains", "fcc15-b-mains", "cispr11-b-mains", "iec61000-6-3-mains",
         "iec61800-3-c1-mains", "ece-r10-charging-ac", "fcc18-mains"), (V, CLASS_B)),
    **dict.fromkeys(
        ("cispr32-a-mains", "fcc15-a-mains", "cispr11-a-mains", "iec61000-6-4-mains",
         "iec61800-3-c2-mains"), (V, CLASS_A)),
    **dict.fromkeys(
        ("cispr11-a-mains-75kva", "cispr11-a-group2-mains", "iec61800-3-c3-mains"), (V, HEAVY)),
    "cispr11-a-mains-high-power": (V, HIGH_POWER),
    "iec61800-3-c3-mains-high-current": (V, HIGH_POWER),
    **dict.fromkeys(
        ("cispr32-b-telecom", "cispr11-b-dc", "cispr15-control"), (V, lines(**TELECOM_B))),
    "cispr32-a-telecom": (V, lines(**TELECOM_A)),
    "cispr32-b-telecom-current": (A, lines(-44, **TELECOM_B)),
    "cispr32-a-telecom-current": (A, lines(-44, **TELECOM_A)),
    "cispr11-a-dc": (V, lines(qp="0.15 97>89 5 89 30", av="0.15 84>76 5 76 30")),
    "cispr11-a-dc-75kva": (V, lines(qp="0.15 116>106 5 106>89 30", av="0.15 106>96 5 96>76 30")),
    "cispr11-a-dc-high-power": (
        V, lines(qp="0.15 132>122 5 122>105 30", av="0.15 122>112 5 112>92 30")),
    "cispr14-mains": (V, lines(qp=B_QP, av="0.15 59>46 0.5 46 5 50 30")),
    "cispr14-load": (V, LOAD),
    "cispr14-power": ("dBpW", lines(qp="30 45>55 300", av="30 35>45 300")),
    "cispr14-power-margin": (
        "dBpW", lines(qp="30 45>51.2963 200 51.2963>45 300", av="30 35>45 300")),
    "cispr14-radiated-far": (E, lines(qp="30 42>35 230 42 1000")),
    "cispr15-mains": (V, FROM_9_KHZ),
    "cispr15-mains-electrodeless": (V, lines(
        qp="0.009 110 0.05 90>80 0.15 66>56 0.5 56 2.2 73 3 56 5 60 30",
        av="0.15 56>46 0.5 46 2.2 63 3 46 5 50 30")),
    "cispr15-load": (V, LOAD),
    "cispr15-loop": (A, lines(qp="0.009 88 0.07 88>58 0.15 58>22 3 22 30")),
    "cispr15-cdn": (V, lines(qp="30 64>54 100 54 230 61 300")),
    **at_10_and_3_m("cispr32-b-radiated", FIELD_B, **GHZ_B),
    **at_10_and_3_m("cispr32-a-radiated", FIELD_A, **GHZ_A),
    **at_10_and_3_m("iec61000-6-3-radiated", FIELD_B, **GHZ_B),
    **at_10_and_3_m("iec61000-6-4-radiated", FIELD_A, **GHZ_A),
    **at_10_and_3_m("cispr14-radiated", FIELD_B),
    **at_10_and_3_m("cispr11-b-radiated", FIELD_B),
    **at_10_and_3_m("cispr11-a-radiated", FIELD_A),
    **at_10_and_3_m("cispr11-a-high-power-radiated", "30 50 1000"),
    **at_10_and_3_m("cispr11-a-group2-radiated", GROUP_2_A),
    **at_10_and_3_m("cispr11-b-group2-radiated", GROUP_2_B),
    "ece-r10-esa": (
        E, lines(qp="30 62>52 75 52>63 400 63 1000", av="30 52>42 75 42>53 400 53 1000")),
    "iacs-e10-bridge-mains": (V, lines(qp="0.01 96>50 0.15 60>50 0.35 50 30")),
    "iacs-e10-power-mains": (V, lines(qp="0.01 120>69 0.15 79 0.5 73 30")),
    "iacs-e10-bridge-radiated": (E, iacs("0.15 80>52 0.3 52>34 30 54 1000")),
    "iacs-e10-power-radiated": (E, iacs("0.15 80>50 30 60>54 100 54 1000")),
    "fcc15-b-radiated-3m": (E, fcc15("30 100 88 150 216 200 960 500 1000", 500)),
    "fcc15-a-radiated-10m": (E, fcc15("30 90 88 150 216 210 960 300 1000", 300)),
    "fcc18-induction-mains": (V, FROM_9_KHZ),
    **{
        f"fcc18-{name}": (unit, {"qp": microvolts(text)})
        for name, unit, text in (
            ("lighting-consumer-mains", V, "0.45 250 2.51 3000 3 250 30"),
            ("lighting-nonconsumer-mains", V, "0.45 1000 1.6 3000 30"),
            ("lighting-consumer-radiated", E, "30 10 88 15 216 20 1000"),
            ("lighting-nonconsumer-radiated", E, "30 30 88 50 216 70 1000"),
            ("ism-radiated", E, "0.009 25 1000"),
            ("non-ism-radiated", E, "0.009 15 1000"),
            ("induction-radiated", E, "0.009 1500 30"),
            ("induction-90khz-radiated", E, "0.009 300 30"),
        )
    },
    **{
        f"mil461-{name}": (unit, lines(add, pk=text))
        for name, unit, text, add in (
            ("ce101-aircraft", A, CE101, 0), ("ce101-aircraft-28v", A, CE101, -10),
            ("ce101-ship-dc", A, "0.00003 95 0.0026 95>76 0.01", 0),
            ("ce102", V, CE102, 0), ("ce102-115v", V, CE102, 6), ("ce102-220v", V, CE102, 9),
            ("ce102-270v", V, CE102, 10), ("ce102-440v", V, CE102, 12),
            ("re102-ground-army", E, GROUND, 0), ("re102-aircraft-external", E, GROUND, 0),
            ("re102-aircraft-small", E, GROUND, 10), ("re102-aircraft-large", E, GROUND, 20),
            ("re102-ground-fixed", E, GROUND, 20),
            ("re102-helicopter", E, f"0.01 60>24 {GROUND}", 0),
            ("re102-ship-above-deck", E, SHIP, 0), ("re102-ship-below-deck", E, SHIP, 20),
            ("re102-submarine", E, "0.01 88>50 0.8 50 100 50>95 18000", 0),
        )
    },
    **{
        f"cispr25-{number}-{method}": (unit, cispr25(text, number))
        for number in range(1, 6)
        for method, unit, text in (
            ("voltage", V, VOLTAGE_25), ("current", A, CURRENT_25),
            ("radiated", E, ";".join(ALSE_BY_BANDWIDTH.values())),
        )
    },
}  # fmt: skip
