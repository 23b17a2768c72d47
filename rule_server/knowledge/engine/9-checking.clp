;;; In transcribing, rules check a speech model's text against a trial alignment. A phoneme is *heard* if free
;;; recognition gives it a chance of at least 0.1 in its place. Shares are from 0 to 1. The rules see one
;;; utterance at a time.

(deftemplate draft-language (slot code))

(deftemplate filler-offer
  "A filler that the trial alignment may take between any two words, for `cost` in natural logs."
  (slot text) (slot cost) (slot rule))

(deftemplate draft-loop
  "Words that are written several times in a row. Dropping them leaves the first copy. They are judged before the
   search too, when nothing is known to be hurried: left out, or given the least time that a phoneme can have."
  (slot id) (slot copies) (slot words (default 0)) (slot hurried-share (default 0)))

(deftemplate draft-utterance
  "The text of one piece of speech. `fits` is whether `align` would take it. `attempt` is 2 if it was decoded again.
   `log-probability`, of a token on average, and `no-speech` are the speech model's own."
  (slot id) (slot text) (slot attempt) (slot fits) (slot agreement) (slot words) (slot phonemes) (slot heard-share)
  (slot heard-consonants) (slot log-probability) (slot no-speech))

(deftemplate draft-phrase
  "Words between two pauses. `text` is in lower case, without punctuation. `heard-consonants` counts each kind once, and
   not /h/ or a nasal, which any laugh or hum has. `is-laughter` is whether it is spelled as 'ha ha' or 'hehe' is."
  (slot id) (slot text) (slot words) (slot phonemes) (slot heard-share) (slot heard-consonants)
  (slot mismatch) (slot is-laughter))

(deftemplate unfound-words
  "Words in a row that the alignment left out. `is-echo` is whether the same words stand just before or after them."
  (slot id) (slot words) (slot is-echo))

(deftemplate leftover
  "A filler, repeat or cut-off that the alignment took. `before` and `after` are pause, squeezed for a written sound
   that it has left no time, or else vowel or consonant. `copy-probability` is that of the words that it restarts."
  (slot id) (slot kind) (slot text) (slot ms) (slot hum-ms) (slot phonemes) (slot mismatch)
  (slot probability) (slot copy-probability) (slot voiced-share) (slot level) (slot before) (slot after))

(deftemplate wordless-speech
  "What free recognition hears where the text has nothing. `no-speech` is that of the whole piece."
  (slot id) (slot attempt) (slot ms) (slot phonemes) (slot heard-share) (slot heard-consonants) (slot no-speech))

(deftemplate amendment
  "`action` is drop, add, decode-again or not-written. `grounds` are the slots that the decision turned on."
  (slot about) (slot action) (slot rule) (multislot grounds))

(deffunction offer-filler (?text ?cost)
  (assert (filler-offer (text ?text) (cost ?cost) (rule ?*rule*))))

(deffunction amend (?about ?action $?grounds)
  (assert (amendment (about ?about) (action ?action) (rule ?*rule*) (grounds ?grounds))))

;; As `advance`, but everything has been measured already.
(deffunction check-draft (?most-firings)
  (foreach ?fact ?*inbox* (assert-string ?fact))
  (run ?most-firings)
  (if (>= ?*firing* ?most-firings) then FALSE else ""))
