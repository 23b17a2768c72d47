;;; What became of each time that was offered for a join. These rules only keep the record.

(defrule offer-for-join
  "A boundary that was found under the true neighbour was an offer for their join."
  (stage joining) (explaining)
  (joined (before ?before) (after ?after) (time ?joined) (grounds ?grounds))
  (chosen (id ?before) (class ?left))
  (chosen (id ?after) (class ?right))
  (or (offered (id ?id&~?grounds) (candidate ?before) (side end) (neighbour ?right) (time ?time))
      (offered (id ?id&~?grounds) (candidate ?after) (side start) (neighbour ?left) (time ?time)))
  (not (stage finishing))
  =>
  (assert (other-offer ?after ?id (= ?time ?joined))))

(deffunction turn-down (?after ?boundary)
  (assert (lost-offer (after ?after) (boundary ?boundary) (rule ?*rule*))))

(defrule offer-seconds-the-winner
  "Another rule found the same time, and would have placed the join by itself."
  (other-offer ?after ?id TRUE)
  (offered (id ?id) (variant ?variant) (cf ?cf&:(> ?cf 0)))
  (or (test (eq ?variant nil)) (holds (variant ?variant)))
  =>
  (assert (seconding-offer (after ?after) (boundary ?id))))

(defrule offer-against-correction
  "A person's correction had settled the boundary."
  (other-offer ?after ?id FALSE)
  (fixed-start (id ?after))
  =>
  (turn-down ?after ?id))

(defrule offer-assumed-too-much
  "It assumed a way of saying the phoneme that the evidence did not bear out."
  (other-offer ?after ?id FALSE)
  (offered (id ?id) (variant ?variant&~nil))
  (not (holds (variant ?variant)))
  (not (fixed-start (id ?after)))
  =>
  (turn-down ?after ?id))

(defrule offer-less-certain
  "Its edge is fainter, or further from where the network hears the join, or it leaves a neighbour no time."
  (other-offer ?after ?id FALSE)
  (offered (id ?id) (variant ?variant))
  (or (test (eq ?variant nil)) (holds (variant ?variant)))
  (not (fixed-start (id ?after)))
  =>
  (turn-down ?after ?id))
