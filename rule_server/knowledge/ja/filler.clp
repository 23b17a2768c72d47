;;; Hesitations and backchannels.

(defrule filler-long-vowel
  "A hesitation such as えー, あのー or まあ draws out its long vowel to the length of several moras."
  (spoken-form (word ?word) (sounds $? ?vowel&a|i|u|e|o ?vowel $?) (rules)
               (plain-text "えー"|"えぇ"|"あー"|"あぁ"|"うー"|"おー"|"いー"|"あのー"|"あのう"|"あのぉ"|"そのー"|"このー"|"まー"|"まあ"
                           |"まぁ"|"へー"|"へえ"|"ほー"|"はー"))
  =>
  (hold ?word ?vowel 320))

(defrule filler-eeto
  "Either vowel of えっと may be drawn out."
  (spoken-form (word ?word) (text "えっと"|"えーと"|"えーっと"|"えと"|"ええと"|"ええっと"|"えっとー"|"えーとー"|"えーっとー")
               (rules))
  =>
  (hold ?word e 180)
  (hold ?word o 180))

(defrule filler-eeto-forms
  "えっと, えーと and えーっと are one hesitation, and transcribers write any for any other."
  ?form <- (spoken-form (text "えっと"|"えーと"|"えーっと"|"えと"|"ええと"|"ええっと") (origin 0) (rules))
  =>
  (offer-form ?form 6 e cl t o)
  (offer-form ?form 6 e e t o)
  (offer-form ?form 6 e e cl t o))

(defrule filler-ano
  "あの or その before punctuation is a hesitation, whose last vowel is held even if no ー is written."
  (spoken-form (word ?word) (text "あの"|"その") (after pau) (rules))
  =>
  (hold ?word o 200))

(defrule filler-un
  "うん, うーん and んー are hummed, so a network may hear any nasal, or /u/, in either part."
  (spoken-form (word ?word) (plain-text "うん"|"うーん"|"んー"|"ふーん"|"ふん") (rules))
  =>
  (hold ?word u 130 N m n)
  (hold ?word N 200 u m n))

(defrule filler-un-without-vowel
  "うん is often said with closed lips, and so has no vowel."
  ?form <- (spoken-form (plain-text "うん"|"うーん") (origin 0) (rules))
  =>
  (offer-form ?form 3 N))
