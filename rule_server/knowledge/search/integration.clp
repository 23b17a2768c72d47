;;; How the rules' certainty and a network's activation make one verdict (Komori 5.3).

(defrule integration-spotted
  "The certainty of the spectrogram reading is combined with the network's probability for the phoneme."
  (stage verdicts)
  (integration (rules TRUE) (k ?k) (rule-weight ?weight))
  (candidate (id ?id) (source spotting) (phoneme ?phoneme) (from ?from) (to ?to) (probability ?p))
  (tally (about ?id) (and-cf ?and) (or-cf ?or) (comb-cf ?comb))
  =>
  (bind ?rule-cf (cf-score ?and ?or ?comb))
  (bind ?network-cf (* ?k (- (* 2 ?p) 1)))
  (assert (verdict (id ?id) (phoneme ?phoneme) (start ?from) (end ?to) (rule-cf ?rule-cf) (network-cf ?network-cf)
                   (cf (cf-combine (cf-scale ?rule-cf ?weight) ?network-cf))
                   (gain (* ?weight (cf-to-weight ?rule-cf)))))
  (note ?id decision))

(defrule integration-network-only
  "The control: the network's probability is the whole certainty, and nothing is measured."
  (stage verdicts)
  (integration (rules FALSE))
  (candidate (id ?id) (phoneme ?phoneme) (from ?from) (to ?to) (probability ?p))
  =>
  (bind ?cf (- (* 2 ?p) 1))
  (assert (verdict (id ?id) (phoneme ?phoneme) (start ?from) (end ?to) (rule-cf 0.0) (network-cf ?cf) (cf ?cf)
                   (gain 0.0)))
  (note ?id decision))

(defrule integration-show-network-candidates
  "The network's strongest outputs for a chosen phoneme go into the record."
  (stage joining) (explaining)
  (verdict (id ?id) (start ?from) (end ?to))
  (exists (next (after ?id)))
  (not (candidate (id ?id) (source cue)))
  =>
  (ask identification ?id shown nil (create$ identify spotter ?from ?to 3)))
