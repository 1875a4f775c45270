import pytest

from tests.known import check_number, each_spelling


@pytest.mark.parametrize(
    ("value", "printed", "status"),
    [
        *each_spelling(
            "16/243", "rounded", "6.58×10^-2  6.58 × 10⁻²  6.58*10^-2  6.58 x 10^-2  6.58·10^{−2}  0,0658  6,58%"
        ),
        *each_spelling(
            "16/243", "rounded", r"6.58\times 10^{-2}  $6.58 \cdot 10^{-2}$  \approx 0.066  ≈0.066  ~0.066  6.58\,\%"
        ),
        *each_spelling(
            "16/243", "rounded", r"0{,}0658  0.065\,843\,6  0.0658\ldots  6.584…×10^-2  6,584e-2  6.58 E-02  .0658"
        ),
        *each_spelling(
            "16/243", "rounded", r"\(\mathbf{0.066}\)  6.58~\%  CertifiedReal(~0.06584)  6.58*10**(-2)  = 0.066"
        ),
        *each_spelling(
            "16/243", "wrong", r"6.59×10^-2  6.58×10^2  0,0659  ≈0.067  -0.0658  0  \infty  Infinity  log(0)"
        ),
        *each_spelling(
            "16/243", "exact", r"\frac{16}{243}  \dfrac{2^4}{3^{5}}  2⁴/3⁵  ≈16/243  \frac23\left(\frac{8}{81}\right)"
        ),
        *each_spelling(
            "16/243", "rounded", r"6.58 × 10−2  0·0658  6·58×10⁻²  {0.0658}  6.58\times{10}^{-2}  6.58\mathrm{e}{-2}"
        ),
        *each_spelling("16/243", "undecided", "≈1/15"),
        *each_spelling("2/5", "wrong", "0.3...  0.39...  0.41..."),
        *each_spelling("2/5", "rounded", "0.3999..."),
        *each_spelling("1/6", "exact", r"0.1\overline{6}  |1/3-1/2|  \min(1,1/6)  0,5/3"),
        *each_spelling("sqrt(2)/2", "exact", r"\frac{\sqrt{2}}{2}  1/\sqrt2  √2/2  \sqrt[4]{1/4}  CRootOf(2*x**2-1,1)"),
        *each_spelling("exp(-1)", "exact", r"e^{-1}  1/E  \exp(-1)"),
        *each_spelling(
            "3", "exact", r"\log_2 8  log₂8  \log_{2}(8)  log(8,2)  log(125,5)  3log(0,5)/log(1/2)  \ln 8 * 1/\ln 2"
        ),
        *each_spelling("1", "wrong", "log(-2) - log(-1) - log(2) + 1  -sqrt(1-sqrt(2))^2*(1+sqrt(2))"),
        *each_spelling("1234567", "exact", r"1,234,567  1\,234\,567  1{,}234{,}567  1.234567×10⁶"),
        *each_spelling("1234.4", "rounded", "≈1234  1234..."),
        *each_spelling("1234.4", "undecided", "≈1200"),
    ],
)
def test_numbers(value, printed, status):
    assert check_number(value, printed).status == status


def test_dots_after_a_rounded_decimal_are_remarked_on():
    truncated, rounded = check_number("2/3", "0.666..."), check_number("2/3", "0.667...")
    assert (truncated.status, truncated.reason, rounded.status) == ("rounded", "", "rounded")
    assert "does not begin" in rounded.reason
