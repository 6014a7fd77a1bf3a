# A two-storey frame whose hinges pinch, degrade and soften, so that it can collapse. SI units.
# It is the frame of examples/opensees/hinged_frame.py.
set height 3.6
set mass 30e3
model basic -ndm 2 -ndf 3
geomTransf PDelta 1

set moment [expr {@strength@ * 200e3}]
set yielding [expr {$moment / 2e8}]
set capping [expr {$yielding + @capping@}]
set backbone [list $moment $yielding [expr {1.1 * $moment}] $capping \
    [expr {0.2 * $moment}] [expr {$capping + 0.05}]]
uniaxialMaterial Hysteretic 1 {*}$backbone {*}[lmap value $backbone {expr {-$value}}] \
    0.7 0.6 0.0 0.02 0.1

# Joints 1 and 2 are the feet, 3 and 4 the first floor, and 5 and 6 the roof. At each, node 100 more
# turns against it: the columns' feet and the beams' ends are hinged.
foreach joint {1 2 3 4 5 6} {
    set place [list [expr {6.0 * (($joint - 1) % 2)}] [expr {$height * (($joint - 1) / 2)}]]
    set hinge [expr {100 + $joint}]
    node $joint {*}$place
    node $hinge {*}$place
    equalDOF $joint $hinge 1 2
    element zeroLength $hinge $joint $hinge -mat 1 -dir 3
}
fix 1 1 1 1
fix 2 1 1 1
foreach {member from to} {1 101 3  2 102 4  3 3 5  4 4 6  5 103 104  6 105 106} {
    element elasticBeamColumn $member $from $to 0.02 200e9 3e-4 1
}
timeSeries Constant 1
pattern Plain 1 1 {
    foreach joint {3 4 5 6} {
        mass $joint $mass 0.0 0.0
        load $joint 0.0 [expr {-9.81 * $mass}] 0.0
    }
}
rayleigh 0.45 0.0 0.004 0.0

timeSeries Path 2 -dt @load_dt@ -filePath ground.txt
pattern UniformExcitation 2 1 -accel 2
recorder Node -file floors.out -time -precision 10 -node 3 5 -dof 1 disp
constraints Transformation
numberer RCM
system BandGeneral
test NormDispIncr 1e-7 20
integrator Newmark 0.5 0.25
algorithm Newton
analysis Transient

# One step, or else shorter ones, last with an algorithm that is slow and sure.
proc advance_to {time} {
    foreach {parts method} {1 Newton 10 Newton 50 KrylovNewton} {
        algorithm $method
        if {[analyze $parts [expr {($time - [getTime]) / $parts}]] == 0} {return 1}
    }
    return 0
}

for {set step 1} {$step < @steps@ && [advance_to [expr {$step * @dt@}]]} {incr step} {
    set lower [nodeDisp 3 1]
    if {max(abs($lower), abs([nodeDisp 5 1] - $lower)) > 0.08 * $height} break
}
wipe
