"""Small inputs that would take gigabytes or minutes. They are read in one process, under the fuzzer's caps."""

import bz2
import gzip
import json
import lzma
import struct
import zipfile
import zlib

import pytest

from tests.fuzz.capped import run_module
from tests.fuzz.targets import METHODS, PRICES, linked, workbook_parts, zipped

KIND = b'kind = "frontier"\n'
DOTTED = KIND + b"a." * 40_000 + b"a = 1"
DEEP = "nested more than the limit of 16 deep"
FALSE = "does not have its stated size"


def study(**tables):
    return json.dumps({"kind": "frontier", **tables}, separators=(",", ":")).encode()


def typed(assets, correlation=()):
    return study(data={"assumptions": {"assets": assets, "mean": [], "sd": [], "correlation": correlation}})


def with_last_member(archive, method, size):
    """The same zip, stating another method and size for its last member."""
    content, entry = bytearray(archive), archive.rfind(b"PK\x01\x02")
    struct.pack_into("<H", content, entry + 10, method)
    struct.pack_into("<I", content, entry + 24, size)
    return bytes(content)


def false_size(name, method, others=None):
    """A zip whose last member says that it holds 100 bytes. In bzip2 and Deflate it holds more than the memory cap."""
    if method == zipfile.ZIP_BZIP2:
        packed = BZIP2_ZEROS
    elif method == zipfile.ZIP_DEFLATED:
        packer = zlib.compressobj(wbits=-15)
        packed = (packer.compress(bytes(10**6)) + packer.flush(zlib.Z_FULL_FLUSH)) * 1000
    else:
        return with_last_member(zipped({**(others or {}), name: bytes(10**6)}, method), method, 100)
    return with_last_member(zipped({**(others or {}), name: packed}, zipfile.ZIP_STORED), method, 100)


def _bzip2_zeros(blocks):
    """One stream of many blocks. Packing each anew would take seconds, so the bits of the first are repeated."""
    bits = "".join(f"{byte:08b}" for byte in bz2.compress(bytes(5_000_000), 1))
    bits = bits[:32] + bits[32 : bits.rindex(f"{0x177245385090:048b}")] * blocks
    return int(bits + "0" * (-len(bits) % 8), 2).to_bytes((len(bits) + 7) // 8)


BZIP2_ZEROS = _bzip2_zeros(200)
NAMES_ONE_FILE = study(data={"files": ["a"] * 400_000})


def many_members():
    one = zipped({"a": b""})
    start, end = one.index(b"PK\x01\x02"), one.index(b"PK\x05\x06")
    ending = bytearray(one[end:])
    struct.pack_into("<I", ending, 12, (end - start) * 1_500_000)
    return one[:start] + one[start:end] * 1_500_000 + ending


def false_workbook(method):
    parts = workbook_parts()
    del parts["xl/worksheets/sheet1.xml"]
    return false_size("xl/worksheets/sheet1.xml", method, parts)


CASES = {
    "link-dotted key": (lambda: linked(DOTTED), DEEP),
    "study-dotted key": (lambda: DOTTED, DEEP),
    "study-dotted key in UTF-16": (lambda: DOTTED.decode().encode("utf-16"), DEEP),
    "study-dotted heading": (lambda: KIND + b"[" + b"'a' . \"b\"." * 40_000 + b"a]", DEEP),
    "study-dotted key after quotes": (lambda: b'a = \'\\\'\nb = "\\\\" # \'\'\'\nc = """\\"""""\n' + DOTTED, DEEP),
    "study-dotted key inline": (lambda: KIND + b"x = {" + b"a." * 40_000 + b"a = 1}", DEEP),
    "study-many dotted keys": (lambda: b"".join(b"k%d%s=1\n" % (n, b".a" * 14) for n in range(60_000)), "200,000 keys"),
    "study-nested lists": (lambda: KIND + b"a = " + b"[" * 10**6, DEEP),
    "study-nested JSON": (lambda: b'{"a":' * 300_000, DEEP),
    "study-long number": (lambda: KIND + b"version = 0x" + b"f" * 20_000_000, "longer than the limit"),
    "study-many values": (lambda: KIND + b"a = [" + b"0," * 10**7 + b"]", "2,000,000 values"),
    "study-many bytes": (lambda: KIND + b" " * 30_000_000, "30 MB"),
    "study-one file many times": (lambda: NAMES_ONE_FILE, "data.files: there are 400,000 entries"),
    "lesson-dotted key": (lambda: DOTTED, DEEP),
    "bundle-dotted key": (lambda: zipped({"study.toml": DOTTED}), DEEP),
    "link-typed names": (lambda: linked(typed(["a"] * 450_000)), "assets: there are 450,000 entries"),
    "link-a million faults": (lambda: linked(typed(["a"], [[""] * 20_000] * 32)), "should be a valid number"),
    "link-a long key": (lambda: linked(study(**{"ab" * 900_000: 1})), "1,800,000 characters"),
    "view-nested": (lambda: linked(b"[" * 10**6), DEEP),
    "view-typed names": (lambda: linked(b'{"compared":[%s]}' % typed(["a"] * 450_000)), "450,000 entries"),
    "bundle-one file many times": (lambda: zipped({"study.toml": NAMES_ONE_FILE, "a": PRICES[0]}), "400,000 entries"),
    "bundle-a large file as often as allowed": (
        lambda: zipped({"study.toml": study(data={"files": ["a"] * 20_000}), "a": bytes(20_000_000)}),
        "read",
    ),
    **{f"bundle-false size {way}": (lambda way=way: false_size("study.toml", way), FALSE) for way in METHODS},
    **{f"prices-false size {way}": (lambda way=way: false_size("p.csv", way), FALSE) for way in METHODS},
    **{f"prices-false workbook {way}": (lambda way=way: false_workbook(way), FALSE) for way in METHODS},
    "bundle-false size of data": (
        lambda: false_size("a", zipfile.ZIP_BZIP2, {"study.toml": study(data={"files": ["a"]})}),
        FALSE,
    ),
    "side-table-false size": (lambda: false_size("p.csv", zipfile.ZIP_BZIP2), FALSE),
    "prices-unknown method": (lambda: with_last_member(zipped({"p.csv": b"1"}), 93, 1), "not packed with"),
    "prices-many tags": (lambda: gzip.compress(b"<table>" + b"<tr>" * 20_000_000, 1), "10,000,000 tags"),
    "prices-many tables": (lambda: b"<table><tr><td>a" * 200_000, "2,000 tables"),
    "prices-many attributes": (lambda: b"<table " + b"a " * 10_000_000 + b">", "thousands of attributes"),
    "prices-cell of many lines": (lambda: b"<table><tr><td>" + (b"a" * 400 + b"<br>") * 50_000, "only one"),
    "link-a long value quoted": (lambda: linked(study(backtest={"lookback": ["1y"] * 20_000})), "is not years"),
    "prices-gzip": (lambda: gzip.compress(bytes(10**6)) * 2000, "100 MB"),
    "prices-bzip2": (lambda: BZIP2_ZEROS, "100 MB"),
    "prices-xz": (lambda: lzma.compress(bytes(10**6), preset=0) * 2000, "100 MB"),
    "prices-many members": (lambda: gzip.compress(many_members(), 1), "too many files"),
}


@pytest.fixture(scope="module")
def outcomes(tmp_path_factory):
    folder = tmp_path_factory.mktemp("inputs")
    for name, (make, _) in CASES.items():
        (folder / name).write_bytes(make())
    done = run_module("tests.fuzz.run", "--child", "--replay", *(folder / name for name in CASES), capture_output=True)
    return dict(line.split(": ", 1) for line in done.stdout.splitlines()), done.stderr


@pytest.mark.parametrize("name", CASES)
def test_an_input_that_would_blow_up_is_answered_within_the_caps(name, outcomes):
    said, crash = outcomes
    assert name in said, crash
    assert CASES[name][1] in said[name]


def test_the_command_line_refuses_a_dotted_key(tmp_path):
    # A twentieth of the parts, so that a failure here takes no more than a moment.
    (tmp_path / "study.toml").write_bytes(KIND + b"a." * 2_000 + b"a = 1")
    done = run_module("engine", "run", tmp_path / "study.toml", capture_output=True, timeout=60)
    assert (done.returncode, done.stdout) == (2, "")
    assert DEEP in done.stderr
