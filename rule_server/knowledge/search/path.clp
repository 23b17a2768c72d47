;;; Determination with spotting: the best path through the lattice, once the rules have scored each spot.

(defrule path-start
  "Every path begins at the start of the stretch."
  (stage determination)
  (link (before 0) (after ?after) (time ?time) (cost ?cost))
  =>
  (assert (offer (before 0) (after ?after) (time ?time) (score (- 0 ?cost)))))

(defrule path-extend
  "A path goes on along each link, less what the network loses by it."
  (reach (id ?before) (score ?score))
  (link (before ?before) (after ?after) (time ?time) (cost ?cost))
  =>
  (assert (offer (before ?before) (after ?after) (time ?time) (score (- ?score ?cost)))))

(defrule path-keep-best
  "Of all paths into a spot only the best goes on, with the rules' evidence for that spot added."
  (declare (salience ?*deciding*))
  (offer (before ?before) (after ?id) (time ?time) (score ?score))
  (not (offer (after ?id) (score ?better&:(> ?better ?score))))
  (not (and (link (before ?other) (after ?id)) (not (offer (before ?other) (after ?id)))))
  (not (reach (id ?id)))
  (verdict (id ?id) (gain ?gain))
  =>
  (assert (reach (id ?id) (via ?before) (time ?time) (score (+ ?score ?gain)))))

(defrule path-finish
  "The best path to the end of the stretch is the result."
  (declare (salience ?*fallback*))
  (offer (before ?last) (after 0) (score ?score))
  (not (offer (after 0) (score ?better&:(> ?better ?score))))
  (not (next (after 0)))
  (stretch (end ?end))
  =>
  (assert (next (before ?last) (after 0) (time ?end))))

(defrule path-choose
  "This phoneme lies on the best consistent path."
  (next (before ?id) (time ?end))
  (reach (id ?id) (via ?via) (time ?start))
  (verdict (id ?id) (phoneme ?phoneme) (cf ?cf))
  (sound (phoneme ?phoneme) (class ?class))
  =>
  (assert (chosen (id ?id) (phoneme ?phoneme) (class ?class) (start ?start) (end ?end) (cf ?cf))
          (next (before ?via) (after ?id) (time ?start)))
  (note ?id decision))
