import base64
import os
import tempfile
import zlib
from xml.etree import ElementTree

import pytest
from hypothesis import given
from hypothesis import strategies as st

from indi_vispan import InputError
from indi_vispan.protocol import blobs, writer
from indi_vispan.protocol.reader import Member
from indi_vispan.protocol.vectors import parse_number, read_skeleton

SKELETON = b"""<INDIDriver>
<defTextVector name="T" perm="rw"><defText name="X"/></defTextVector>
<defSwitchVector name="S" perm="rw" rule="OneOfMany">
  <defSwitch name="A">On</defSwitch><defSwitch name="B">Off</defSwitch>
</defSwitchVector></INDIDriver>"""


@pytest.mark.parametrize(
    ("text", "value"),
    [("43.8", 43.8), ("43:48", 43.8), ("-0:30:36", -0.51), ("12 30 00", 12.5), ("+1;30", 1.5), ("1e-3", 0.001)],
)
def test_numbers_may_be_sexagesimal(text, value):
    assert parse_number(text) == pytest.approx(value, abs=1e-12)


@pytest.mark.parametrize("text", ["", "nan", "inf", "1e999", "43,8", "north", "1:99", "1:2:3:4", "9" * 400 + ":0"])
def test_what_is_no_number_is_refused(text):
    with pytest.raises(InputError, match="must be a number"):
        parse_number(text)


def test_one_of_many():
    switch = read_skeleton(SKELETON)["S"]
    assert switch.merge({"B": "On"}, switch.values) == {"A": False, "B": True}
    assert switch.merge({"B": "Off"}, switch.values) == {"A": True, "B": False}
    for texts in ({"A": "Off"}, {"A": "On", "B": "On"}, {"A": "yes"}, {"C": "On"}):
        with pytest.raises(InputError):
            switch.merge(texts, switch.values)


@given(st.text(st.characters() | st.sampled_from("<>&\"']\0\x1b")))
def test_output_is_well_formed_whatever_it_holds(text):
    vector = read_skeleton(SKELETON)["T"]
    vector.values["X"] = text
    for message in (writer.define(text, vector, 0), writer.update(text, vector, 0, text)):
        shown = ElementTree.fromstring(message)[0].text or ""
        assert text in (shown, shown.removeprefix("\xa0")) or not text.isprintable()
        assert b"&#" not in message


def test_notes_fit_indi_and_stay_text_in_kstars():
    notes = writer.split_note("ERROR", "<img src=x> %1 " + "长春 " * 60 + "end")
    assert all(len(note.encode()) <= 254 and note.startswith("[ERROR] ") for note in notes)
    assert "".join(notes).count("长春") == 60
    assert notes[0].startswith("[ERROR] ‹img src=x› ％1")
    assert len(writer.split_note("INFO", "x" * 100_000)) == 4


@pytest.mark.parametrize("compressed", [False, True])
@pytest.mark.parametrize("attached", [False, True])
def test_uploads_in_both_styles(attached, compressed):
    data = bytes(range(256)) * 3
    sent = zlib.compress(data) if compressed else data
    attributes = {"size": str(len(data)), "format": ".tle.z" if compressed else ""}
    descriptor = os.open(tempfile.gettempdir(), os.O_TMPFILE | os.O_RDWR)
    os.write(descriptor, sent + b"\0" * 4000)
    member = Member("F", attributes, attachment=0) if attached else Member("F", attributes, base64.encodebytes(sent))
    assert blobs.receive(member, descriptor).data() == data
    os.close(descriptor)


@pytest.mark.parametrize("size", ["", "-1", "many", "11", "48000001"])
def test_an_attachment_of_the_wrong_size_is_refused(size):
    descriptor = os.open(tempfile.gettempdir(), os.O_TMPFILE | os.O_RDWR)
    os.write(descriptor, b"0123456789")
    with pytest.raises(InputError, match=r"did not arrive whole|larger than 48 MB"):
        blobs.receive(Member("F", {"size": size}, attachment=0), descriptor)
    os.close(descriptor)


def test_damaged_and_swollen_uploads_are_refused(monkeypatch):
    monkeypatch.setattr(blobs, "MAX_UNPACKED_BYTES", 1_000_000)
    for upload, words in (
        (blobs.Upload(b"QUJD$", is_base64=True), "damaged"),
        (blobs.Upload(zlib.compress(b"x" * 999)[:-5], is_compressed=True), "damaged"),
        (blobs.Upload(zlib.compress(bytes(2_000_000)), is_compressed=True), "more than 1 MB"),
    ):
        with pytest.raises(InputError, match=words):
            upload.data()
