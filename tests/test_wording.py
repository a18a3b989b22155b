from xlinv.wording import LONGEST_MESSAGE, brief


def test_a_short_message_stays_whole():
    assert brief("One. Two.", "INV_CHECK") == "One. Two."


def test_a_long_message_keeps_its_first_sentences_and_says_where_the_rest_is():
    first = "A" * 200 + " is 1.5 a day."
    assert brief(f'{first} {"B" * 50} "Price incl. VAT" {"c" * 100}.', "INV_CHECK") == f"{first} More in INV_CHECK."


def test_one_long_sentence_is_cut():
    assert len(brief("a" * 400)) <= LONGEST_MESSAGE
    assert brief("a" * 400, "INV_SALES").endswith("a… More in INV_SALES.")
