------ OpenFAST input ------
A rigid rotor that has lost its generator, in a gusty wind
------ control ------
False          Echo
"FATAL"        AbortLevel
@end_time@     TMax
@dt@           DT
1              ModCoupling
2              InterpOrder
0              NumCrctn
1              RhoInf
1e-4           ConvTol
6              MaxConvIter
99999          DT_UJac
1e6            UJacSclFact
------ modules ------
1              NRotors
3              CompElast
1              CompInflow
1              CompAero
0              CompServo
0              CompSeaSt
0              CompHydro
0              CompSub
0              CompMooring
0              CompIce
0              CompSoil
0              MHK
F              MirrorRotor
------ environment ------
9.81           Gravity
1.225          AirDens
1025           WtrDens
1.5e-5         KinVisc
335            SpdSound
103500         Patm
1700           Pvap
0              WtrDpth
0              MSL2SWL
------ files ------
"rotor.dat"    EDFile
"none"         BDBldFile(1)
"none"         BDBldFile(2)
"none"         BDBldFile(3)
"inflow.dat"   InflowFile
"disk.dat"     AeroFile
"none"         ServoFile
"none"         SeaStFile
"none"         HydroFile
"none"         SubFile
"none"         MooringFile
"none"         IceFile
"none"         SoilFile
------ output ------
False          SumPrint
100            SttsTime
99999          ChkptTime
"default"      DT_Out
0              TStart
3              OutFileFmt
True           TabDelim
"ES15.7E2"     OutFmt
------ linearization ------
False          Linearize
False          CalcSteady
1              TrimCase
0.001          TrimTol
0.01           TrimGain
0              Twr_Kdmp
0              Bld_Kdmp
1              NLinTimes
1              LinTimes
1              LinInputs
1              LinOutputs
False          LinOutJac
False          LinOutMod
------ pictures ------
0              WrVTK
1              VTK_type
False          VTK_fields
15             VTK_fps
