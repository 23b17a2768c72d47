;;; How English is said in running speech. Each rule offers a form at a cost, and the audio chooses.

;;; Weak forms

(defrule reduction-weak-vowel
  "An unstressed function word has a schwa for its vowel, as in 'at', 'from' and 'you'."
  ?form <- (spoken-form (text "am"|"an"|"and"|"as"|"at"|"but"|"can"|"could"|"do"|"does"|"from"|"had"|"has"|"have"
                              |"i"|"i'm"|"just"|"my"|"of"|"should"|"so"|"than"|"that"|"them"|"to"|"was"|"what"
                              |"when"|"will"|"would"|"you")
                        (sounds $?start ?vowel $?end) (rules))
  (form-sound (symbol ?vowel) (class vowel) (phoneme ~AH))
  =>
  (offer-form ?form 4 ?start AH0 ?end))

(defrule reduction-weak-r
  "In a weak form, a vowel and its /r/ are one r-coloured schwa, as in 'for', 'or' and 'your'."
  ?form <- (spoken-form (text "are"|"for"|"or"|"our"|"their"|"there"|"there's"|"they're"|"we're"|"you're"|"your")
                        (sounds $?start ?vowel R $?end) (rules))
  (form-sound (symbol ?vowel) (class vowel))
  =>
  (offer-form ?form 3 ?start ER0 ?end))

(defrule reduction-weak-h
  "An unstressed pronoun or auxiliary loses its /h/, except after a pause: 'did he', 'could have'."
  ?form <- (spoken-form (text "had"|"has"|"have"|"he"|"he'd"|"he'll"|"he's"|"her"|"him"|"his") (before ~pau)
                        (sounds HH $?end))
  =>
  (offer-form ?form 4 ?end))

(defrule reduction-weak-th
  "The 'th' of a function word is lost in a nasal or a sibilant before it, as in 'in the'. 'Them' loses it anywhere."
  (or ?form <- (spoken-form (text "that"|"the"|"there"|"they"|"this") (before N|S|Z) (sounds DH $?end))
      ?form <- (spoken-form (text "them") (before ~pau) (sounds DH $?end)))
  =>
  (offer-form ?form 8 ?end))

(defrule reduction-weak-of
  "'Of' loses its /v/ before a consonant, as in 'kind of thing'."
  ?form <- (spoken-form (text "of") (sounds ?vowel V) (after ?after))
  (form-sound (symbol ?after) (class ~vowel&~pause))
  =>
  (offer-form ?form 5 ?vowel))

(defrule reduction-weak-and
  "'And' seldom has its /d/, whatever follows."
  ?form <- (spoken-form (text "and") (sounds $?start N D))
  =>
  (offer-form ?form 2 ?start N))

(defrule reduction-worn-word
  "A few very common words lose a whole syllable: 'cause, 'bout, 'kay, prob'ly."
  ?form <- (spoken-form (text ?text&"because"|"about"|"okay"|"probably"|"actually") (origin 0) (rules))
  =>
  (offer-form ?form 8 (switch ?text (case "because" then (create$ K AH0 Z))
                                    (case "about" then (create$ B AW1 T))
                                    (case "okay" then (create$ K EY1))
                                    (case "probably" then (create$ P R AA1 B L IY0))
                                    (case "actually" then (create$ AE1 K SH L IY0)))))

(defrule reduction-gonna
  "'Going to' before a verb is 'gonna'."
  ?form <- (spoken-form (text "going") (next-text "to") (origin 0) (rules))
  =>
  (offer-form ?form 4 G AH1 N))

(defrule reduction-to-without-t
  "'To' is only a schwa in 'gonna', 'wanna' and 'gotta'."
  ?form <- (spoken-form (text "to") (previous-text "going"|"want"|"got"|"trying"|"ought") (origin 0) (rules))
  =>
  (offer-form ?form 4 AH0))

;;; /t/ and /d/

(defrule reduction-final-stop-dropped
  "A word's last /t/ or /d/ is dropped between two consonants, as in 'just now' and 'old man'."
  ?form <- (spoken-form (sounds $?start ?consonant T|D) (after ?after))
  (form-sound (symbol ?consonant) (class ~vowel) (phoneme ~R))
  (form-sound (symbol ?after) (class ~vowel&~pause))
  =>
  (offer-form ?form 6 ?start ?consonant))

(defrule reduction-inner-stop-dropped
  "Inside a word, /t/ or /d/ is dropped between two consonants, as in 'exactly' and 'friends'."
  ?form <- (spoken-form (sounds $?start ?left&N|S|F|K|P|L T|D ?right&S|Z|L|M|N|F|B|P $?end))
  =>
  (offer-form ?form 6 ?start ?left ?right ?end))

(defrule reduction-t-lost-after-n
  "Between /n/ and an unstressed vowel, /t/ is lost in a nasal flap, as in 'twenty' and 'center'."
  ?form <- (spoken-form (sounds $?start N T ?vowel $?end))
  (form-sound (symbol ?vowel) (class vowel) (stress 0))
  =>
  (offer-form ?form 6 ?start N ?vowel ?end))

(defrule reduction-final-t-lost-after-n
  "A word's last /t/ is lost between /n/ and a vowel, as in 'want a' and 'can't even'."
  ?form <- (spoken-form (sounds $?start N T) (after ?after))
  (form-sound (symbol ?after) (class vowel))
  =>
  (offer-form ?form 6 ?start N))

(defrule reduction-flap
  "Between a vowel or /r/ and an unstressed vowel, /t/ is a voiced flap, as in 'water' and 'party'."
  ?form <- (spoken-form (sounds $?start ?left T ?right $?end))
  (form-sound (symbol ?left) (class vowel|liquid) (phoneme ~L))
  (form-sound (symbol ?right) (class vowel) (stress 0))
  =>
  (offer-form ?form 1 ?start ?left (allophone flap T D) ?right ?end))

(defrule reduction-flap-between-words
  "A word's last /t/ is a voiced flap between vowels, as in 'get it' and 'what about'."
  ?form <- (spoken-form (sounds $?start ?left T) (after ?after))
  (form-sound (symbol ?left) (class vowel|liquid) (phoneme ~L))
  (form-sound (symbol ?after) (class vowel))
  =>
  (offer-form ?form 1 ?start ?left (allophone flap T D)))

(defrule reduction-glottal-stop
  "After a vowel, /t/ is a glottal stop before a syllabic /n/ and at the end of a word: 'button', 'that one'.
   The tongue makes no closure, so it sounds like creak in the vowel, or a brief silence."
  ?form <- (spoken-form (word ?word) (sounds $?start ?left T $?end&:(or (= (length$ ?end) 0) (eq (nth$ 1 ?end) N))))
  (form-sound (symbol ?left) (class vowel) (phoneme ?vowel))
  =>
  (offer-form ?form 9 ?start ?left (allophone glottal-stop T HH) ?end)
  (if (not (member$ HH ?start)) then (hold ?word HH 50 ?vowel pau)))

(defrule reduction-palatalised
  "A last /t/ or /d/ runs into 'you' as an affricate: 'got you', 'did you'."
  ?form <- (spoken-form (sounds $?start ?stop&T|D) (next-text "you"|"your"|"you're"|"yourself"))
  =>
  (offer-form ?form 5 ?start (if (eq ?stop T) then CH else JH)))

;;; Unstressed syllables

(defrule reduction-ing
  "The unstressed ending -ing is said as -in', as in 'talking' and 'nothing'."
  ?form <- (spoken-form (sounds $?stem IH0 NG))
  =>
  (offer-form ?form 5 ?stem IH0 N))

(defrule reduction-syllabic-consonant
  "After a consonant, an unstressed vowel is lost in /l/, /n/ or /m/, which is then a syllable: 'little', 'button'."
  ?form <- (spoken-form (sounds $?start ?left AH0|IH0 ?sonorant&L|N|M $?end))
  (form-sound (symbol ?left) (class unvoiced-stop|voiced-stop|unvoiced-fricative|voiced-fricative))
  =>
  (offer-form ?form 6 ?start ?left ?sonorant ?end))

(defrule reduction-syllabic-and
  "After a consonant, a weak 'and' or 'in' is only a syllabic /n/, as in 'bread and butter'."
  ?form <- (spoken-form (text "and"|"in") (sounds AH0|IH0 N) (before ?before))
  (form-sound (symbol ?before) (class ~vowel&~pause&~nasal))
  =>
  (offer-form ?form 6 N))

;;; Once the sound has been looked at

(defrule reduction-flap-seen
  "Between vowels, a /t/ or /d/ of at most 40 ms has no time for a closure and a release: it is a flap."
  (stage finishing) (aligning) (integration (rules TRUE))
  (chosen (id ?id) (phoneme T|D) (start ?start) (end ?end&:(<= (- ?end ?start) 40)))
  (chosen (end ?start) (class vowel|liquid))
  (chosen (start ?end) (class vowel))
  =>
  (name-allophone ?id flap))

;;; When measuring. Saved labels name no allophone, so these rules go by the labels and the sound alone.

(defrule reduction-has-no-release
  "Between vowels, a /t/ or /d/ of at most 40 ms is a flap, which has no release to time the voice from."
  ; The margin is for times that were rounded in a file.
  (phone (id ?id) (phoneme T|D) (left vowel|liquid) (right vowel) (start ?start) (end ?end&:(< (- ?end ?start) 40.01)))
  (measure (about ?id) (name vot_ms))
  =>
  (doubt ?id vot_ms))

(defrule reduction-voiced-t
  "The voice goes on through this /t/, as in a flap or the creak of a glottal stop, so it has no onset to time."
  (phone (id ?id) (phoneme T) (left vowel|liquid))
  (measure (about ?id) (name closure_voiced_share) (value ?share&:(> ?share 0.9)))
  (measure (about ?id) (name vot_ms))
  =>
  (doubt ?id vot_ms))
