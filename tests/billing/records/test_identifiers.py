import pytest

from billing.records import identifiers


@pytest.mark.parametrize(
    "number",
    [
        "01019010046",
        # A D-number, and one that is only valid under the rule for 2032.
        "41019010110",
        "30108299939",
    ],
)
def test_valid_identity_numbers(number):
    assert identifiers.national_id(f"{number[:6]} {number[6:]}") == number


@pytest.mark.parametrize("number", ["01019010047", "00000000000", "3010829993x", "123"])
def test_invalid_identity_numbers(number):
    with pytest.raises(ValueError, match="identity number"):
        identifiers.national_id(number)


def test_test_numbers_need_their_setting(settings):
    from portal.demo import made_up

    number = made_up.national_id(1)
    settings.ALLOW_TEST_IDENTITIES = False
    with pytest.raises(ValueError, match="test identity"):
        identifiers.national_id(number)


def test_a_form_takes_the_last_eight_digits_of_a_meter_id():
    assert identifiers.typed_meter_id("1234 5671") == "707057500012345671"


def test_the_kid_ends_in_a_mod10_digit():
    # From the right: 3×2 + 2 + 1×2 and the leading 2 make 12, so the check digit is 8.
    assert identifiers.kid(2, 123) == "20000001238"
