;;; The unstressed vowel. Dictionaries write it AH whatever its quality, and the network learned that from them.

(defrule schwa-fronted
  "Beside tongue-tip and palatal consonants, a brief unstressed vowel is often raised and fronted."
  (stage contexts) (integration (rules TRUE)) (not (aligning))
  (candidate (id ?id) (phoneme AH) (from ?from) (to ?to))
  =>
  (bind ?variant (assume-variant ?id fronted ?from ?to))
  (weigh ?variant fronted-schwa (middle (ratio 1500 2375 750 1375) ?from ?to))
  (demand ?variant as-brief-as-a-schwa (duration ?from ?to)))

(defrule schwa-written-ih
  "The vowel is brief and its second formant is high, so it is nearer to IH than to AH."
  (declare (salience ?*preparing*))
  (stage joining)
  ?chosen <- (chosen (id ?id) (phoneme AH))
  (holds (candidate ?id) (name fronted) (variant ?variant))
  =>
  (rename-for ?variant ?chosen IH vowel))

(defrule schwa-not-said
  "A consonant's release is all that precedes this /l/ or nasal, which is then a syllable by itself, as in 'button'."
  (stage finishing) (integration (rules TRUE)) (not (aligning))
  ?schwa <- (chosen (phoneme AH|IH) (start ?start) (end ?end&:(<= (- ?end ?start) 25)))
  ?sonorant <- (chosen (phoneme L|N|M) (start ?end))
  (chosen (class unvoiced-stop|voiced-stop|unvoiced-fricative|voiced-fricative) (end ?start))
  =>
  (absorb-into ?sonorant ?schwa))
