import numpy as np

from xlinv.model.marked_text import marked, read_marked
from xlinv.model.messages import Code, Messages

FIRST, BOTH = np.array([0]), np.array([0, 1])


def mixed():
    messages = Messages()
    messages.note(BOTH, "period", "Rows are weeks.")
    messages.warn(FIRST, "noisy", "It is {what}.", what=np.array(["noisy", "", ""]))
    messages.warn(FIRST, Code.DOUBTFUL_SALES, "Far too many sold.")
    return messages


def test_the_gravest_sentence_comes_first_and_gives_the_severity():
    messages = mixed()
    messages.error(np.array([1]), "missing", "Price is missing.")
    columns = messages.columns(3)
    assert columns["message"].tolist() == [
        "It is noisy. Check the sales: Far too many sold. Rows are weeks.",
        "Price is missing. Rows are weeks.",
        "",
    ]
    assert columns["severity"].tolist() == ["warning", "error", ""]


def test_severity_and_codes_survive_a_passage_through_cells():
    texts = marked(mixed(), 3)
    assert texts[0] == "Warning: It is noisy. Check the sales: Far too many sold. Note: Rows are weeks."
    read = read_marked(texts)
    assert read.severity(3).tolist() == [2, 1, 0]
    assert read.having(Code.DOUBTFUL_SALES).mask(3).tolist() == [True, False, False]
    assert read.render(3).tolist() == [
        "From the fit: It is noisy. Check the sales: Far too many sold. From the fit: Rows are weeks.",
        "From the fit: Rows are weeks.",
        "",
    ]
