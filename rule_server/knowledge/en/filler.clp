;;; Hesitations, backchannels and words that are broken off. Their usual pronunciations are in language.toml.

(deffunction lax-vowels () (create$ AH AA AE EH UH AO ER))
(deffunction murmurs () (create$ M N NG))

(defrule filler-vowel-is-held
  "The vowel of 'uh', 'um' or 'er' lasts several times as long as one in a word, and may be any open or central one."
  (spoken-form (word ?word) (plain-text "uh"|"um"|"uhm"|"er"|"erm"|"ehm"|"eh"|"ah"|"huh") (sounds $? ?vowel $?) (rules))
  (form-sound (symbol ?vowel) (class vowel) (phoneme ?phoneme))
  =>
  (hold ?word ?phoneme 260 (lax-vowels)))

(defrule filler-hum-is-held
  "The hum that ends 'um' is long. With no vowel after it, nothing tells it from another nasal."
  (spoken-form (word ?word) (plain-text "um"|"uhm"|"erm"|"ehm") (rules))
  =>
  (hold ?word M 170 (murmurs)))

(defrule filler-oh-is-held
  "'Oh' and 'ooh' are drawn out."
  (spoken-form (word ?word) (plain-text "oh") (sounds ?vowel) (rules))
  (form-sound (symbol ?vowel) (phoneme ?phoneme))
  =>
  (hold ?word ?phoneme 200))

(defrule filler-hummed
  "'Mm', 'hm' and 'mhm' are hummed with closed lips, and a network may hear any nasal or a close vowel."
  (spoken-form (word ?word) (plain-text "m"|"hm"|"mhm"|"m-hm"|"mhum"|"m-hum"|"um-hm"|"um-hum"|"umhm"|"umhum")
               (text ~"m") (rules))
  =>
  (hold ?word M 220 (murmurs) UW))

(defrule filler-breath-between-syllables
  "The 'h' of 'mhm' and 'uh-huh' is only a breathy dip in the voice."
  (spoken-form (word ?word) (plain-text "mhm"|"m-hm"|"mhum"|"m-hum"|"um-hm"|"um-hum"|"umhm"|"umhum"|"uh-huh"|"uhuh")
               (rules))
  =>
  (hold ?word HH 80 pau))

(defrule filler-uh-huh
  "Each vowel of 'uh-huh' is a full syllable long, and may be any open or central one."
  (spoken-form (word ?word) (plain-text "uh-huh") (rules))
  =>
  (hold ?word AH 170 (lax-vowels)))

(defrule filler-glottal-catch
  "'Uh-uh' and 'mm-mm', which say no, have a glottal stop between their two syllables."
  (spoken-form (word ?word) (plain-text "uh-uh"|"uhuh"|"nuh-uh"|"nuhuh"|"m-m") (rules))
  =>
  (hold ?word AH 170 (lax-vowels) pau)
  (hold ?word M 170 (murmurs) pau))

;;; Cut-offs

(deffunction is-cut-off (?text) (eq (sub-string (str-length ?text) (str-length ?text) ?text) "-"))

(defrule filler-cut-off-is-held
  "A speaker who breaks off in a fricative or a nasal lingers on it, as in 's- so'."
  (spoken-form (word ?word) (text ?text&:(is-cut-off ?text)) (sounds $? ?last) (rules))
  (form-sound (symbol ?last) (class unvoiced-fricative|nasal) (phoneme ?phoneme))
  =>
  (hold ?word ?phoneme 150))

(defrule filler-cut-off-is-released
  "A word that is broken off in its first consonant is often released into a brief schwa, as in 'b- but'."
  ?form <- (spoken-form (text ?text&:(is-cut-off ?text)) (sounds ?consonant) (rules))
  (form-sound (symbol ?consonant) (class ~vowel))
  =>
  (offer-form ?form 3 ?consonant AH0))

(defrule filler-cut-off-earlier
  "A word may be broken off a sound earlier than the transcriber spelled it."
  ?form <- (spoken-form (text ?text&:(is-cut-off ?text)) (sounds ?first $?middle ?) (rules))
  =>
  (offer-form ?form 4 ?first ?middle))
