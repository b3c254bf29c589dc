"""The controls of the forms, which exist because InputBox cannot hide a passphrase."""

from pyopenvba import ExcelFile

_MOST_QUESTIONS = 5  # as in the VBA

_LABEL, _FIELD, _WIDE, _HIGH = 12, 132, 228, 18

# Kind, name, caption, left, top, width; in points and in tab order.
_SIGN_OFF = (
    ("Label", "RoleLabel", "Role", _LABEL, 15, 114),
    ("OptionButton", "PreparerOption", "Preparer", _FIELD, 12, 90),
    ("OptionButton", "ReviewerOption", "Reviewer", _FIELD + 96, 12, 90),
    ("Label", "PassphraseLabel", "Passphrase of the key", _LABEL, 42, 114),
    ("TextBox", "PassphraseBox", "", _FIELD, 39, _WIDE),
    ("Label", "CommentLabel", "Comment", _LABEL, 69, 114),
    ("TextBox", "CommentBox", "", _FIELD, 66, _WIDE),
    ("Label", "ReasonLabel", "Reason for an open break", _LABEL, 96, 114),
    ("TextBox", "ReasonBox", "", _FIELD, 93, _WIDE),
    ("CommandButton", "SignButton", "Sign", 210, 126, 72),
    ("CommandButton", "CancelButton", "Cancel", 288, 126, 72),
)
_QUESTIONS = (
    ("TextBox", "AboutBox", "", _LABEL, 12, 348),
    *(
        control
        for n in range(_MOST_QUESTIONS)
        for control in (
            ("Label", f"QuestionLabel{n}", "", _LABEL, 120 + 27 * n, 114),
            ("TextBox", f"AnswerBox{n}", "", _FIELD, 117 + 27 * n, _WIDE),
        )
    ),
    ("CommandButton", "OkButton", "OK", 210, 258, 72),
    ("CommandButton", "CancelButton", "Cancel", 288, 258, 72),
)
_HEIGHTS = {"CommandButton": _HIGH + 4, "AboutBox": 99}  # by kind or name


def draw(book: ExcelFile) -> None:
    for form_name, title, controls in (
        ("IndexcoreSignOff", "Sign off", _SIGN_OFF),
        ("IndexcoreQuestions", "indexcore", _QUESTIONS),
    ):
        form = book.add_form(form_name, caption=title, width=384, height=controls[-1][4] + 60)
        for kind, name, caption, left, top, width in controls:
            height = _HEIGHTS.get(name) or _HEIGHTS.get(kind, _HIGH)
            control = form.add_control(kind, name, left=left, top=top, width=width, height=height)
            if caption:
                control.set_property("Caption", caption)
            if name == "PassphraseBox":
                control.set_property("PasswordChar", ord("*"))
