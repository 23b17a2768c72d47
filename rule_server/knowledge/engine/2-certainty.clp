;;; Certainty factors, from -1 to 1 (Komori 2.6).

(deffunction cf-combine (?x ?y)
  (if (and (>= ?x 0) (>= ?y 0)) then (return (- (+ ?x ?y) (* ?x ?y))))
  (if (and (<= ?x 0) (<= ?y 0)) then (return (+ ?x ?y (* ?x ?y))))
  (bind ?doubt (- 1 (min (abs ?x) (abs ?y))))
  ; The paper leaves +1 with -1 undefined. Here they cancel.
  (if (= ?doubt 0) then 0.0 else (/ (+ ?x ?y) ?doubt)))

(deffunction cf-score (?and ?or ?comb)
  (max (min ?comb ?and) ?or))

;; On this scale cf-combine is addition, so rule evidence can be summed with the network's log scores.
(deffunction cf-to-weight (?cf)
  (bind ?weight (- 0 (log (- 1 (min (abs ?cf) 0.999999)))))
  (if (< ?cf 0) then (- 0 ?weight) else ?weight))

(deffunction cf-from-weight (?weight)
  (bind ?cf (- 1 (exp (- 0 (abs ?weight)))))
  (if (< ?weight 0) then (- 0 ?cf) else ?cf))

(deffunction cf-scale (?cf ?factor)
  (cf-from-weight (* ?factor (cf-to-weight ?cf))))
