<?xml version='1.0' encoding='utf-8'?>
<opsa-mef>
  <define-fault-tree name="safety_function">
    <label>SIF-101; mission time 87600 h</label>
    <define-gate name="stage1_unit1_down">
      <label>PT-101A, B, C: (PT-300 + IS-Barrier)</label>
      <or>
        <basic-event name="stage1_unit1_proof" />
        <basic-event name="stage1_unit1_never" />
        <basic-event name="stage1_unit1_detected" />
      </or>
    </define-gate>
    <define-gate name="stage1_unit2_down">
      <label>PT-101A, B, C: (PT-300 + IS-Barrier)</label>
      <or>
        <basic-event name="stage1_unit2_proof" />
        <basic-event name="stage1_unit2_never" />
        <basic-event name="stage1_unit2_detected" />
      </or>
    </define-gate>
    <define-gate name="stage1_unit3_down">
      <label>PT-101A, B, C: (PT-300 + IS-Barrier)</label>
      <or>
        <basic-event name="stage1_unit3_proof" />
        <basic-event name="stage1_unit3_never" />
        <basic-event name="stage1_unit3_detected" />
      </or>
    </define-gate>
    <define-gate name="stage2_unit1_down">
      <label>PLC-1: Safety PLC</label>
      <or>
        <basic-event name="stage2_unit1_proof" />
        <basic-event name="stage2_unit1_never" />
        <basic-event name="stage2_unit1_detected" />
      </or>
    </define-gate>
    <define-gate name="stage3_unit1_down">
      <label>XV-1, 2: (SV-Solenoid + XV-Ball)</label>
      <or>
        <basic-event name="stage3_unit1_proof" />
        <basic-event name="stage3_unit1_never" />
      </or>
    </define-gate>
    <define-gate name="stage3_unit2_down">
      <label>XV-1, 2: (SV-Solenoid + XV-Ball)</label>
      <or>
        <basic-event name="stage3_unit2_proof" />
        <basic-event name="stage3_unit2_never" />
      </or>
    </define-gate>
    <define-gate name="stage1_channels">
      <label>PT-101A, B, C: 2oo3 is lost</label>
      <atleast min="2">
        <gate name="stage1_unit1_down" />
        <gate name="stage1_unit2_down" />
        <gate name="stage1_unit3_down" />
      </atleast>
    </define-gate>
    <define-gate name="stage1">
      <label>PT-101A, B, C is down</label>
      <or>
        <gate name="stage1_channels" />
        <basic-event name="stage1_common_proof" />
        <basic-event name="stage1_common_never" />
        <basic-event name="stage1_common_detected" />
      </or>
    </define-gate>
    <define-gate name="stage2_channels">
      <label>PLC-1: 1oo1 is lost</label>
      <gate name="stage2_unit1_down" />
    </define-gate>
    <define-gate name="stage3_channels">
      <label>XV-1, 2: 1oo2 is lost</label>
      <and>
        <gate name="stage3_unit1_down" />
        <gate name="stage3_unit2_down" />
      </and>
    </define-gate>
    <define-gate name="stage3">
      <label>XV-1, 2 is down</label>
      <or>
        <gate name="stage3_channels" />
        <basic-event name="stage3_common_proof" />
        <basic-event name="stage3_common_never" />
      </or>
    </define-gate>
    <define-gate name="top">
      <label>The safety function is down</label>
      <or>
        <gate name="stage1" />
        <gate name="stage2_channels" />
        <gate name="stage3" />
      </or>
    </define-gate>
  </define-fault-tree>
  <model-data>
    <define-basic-event name="stage1_unit1_proof">
      <label>PT-101A, B, C: (PT-300 + IS-Barrier), hidden until a proof test</label>
      <periodic-test>
        <float value="1.00795e-07" />
        <float value="0.125" />
        <float value="8760.0" />
        <float value="8760.0" />
        <system-mission-time />
      </periodic-test>
    </define-basic-event>
    <define-basic-event name="stage1_unit1_never">
      <label>PT-101A, B, C: (PT-300 + IS-Barrier), found by no test</label>
      <exponential>
        <float value="3.7050000000000065e-09" />
        <system-mission-time />
      </exponential>
    </define-basic-event>
    <define-basic-event name="stage1_unit1_detected">
      <label>PT-101A, B, C: (PT-300 + IS-Barrier), detected</label>
      <GLM>
        <float value="0.0" />
        <float value="6.63e-07" />
        <float value="0.125" />
        <system-mission-time />
      </GLM>
    </define-basic-event>
    <define-basic-event name="stage1_unit2_proof">
      <label>PT-101A, B, C: (PT-300 + IS-Barrier), hidden until a proof test</label>
      <periodic-test>
        <float value="1.00795e-07" />
        <float value="0.125" />
        <float value="8760.0" />
        <float value="8760.0" />
        <system-mission-time />
      </periodic-test>
    </define-basic-event>
    <define-basic-event name="stage1_unit2_never">
      <label>PT-101A, B, C: (PT-300 + IS-Barrier), found by no test</label>
      <exponential>
        <float value="3.7050000000000065e-09" />
        <system-mission-time />
      </exponential>
    </define-basic-event>
    <define-basic-event name="stage1_unit2_detected">
      <label>PT-101A, B, C: (PT-300 + IS-Barrier), detected</label>
      <GLM>
        <float value="0.0" />
        <float value="6.63e-07" />
        <float value="0.125" />
        <system-mission-time />
      </GLM>
    </define-basic-event>
    <define-basic-event name="stage1_unit3_proof">
      <label>PT-101A, B, C: (PT-300 + IS-Barrier), hidden until a proof test</label>
      <periodic-test>
        <float value="1.00795e-07" />
        <float value="0.125" />
        <float value="8760.0" />
        <float value="8760.0" />
        <system-mission-time />
      </periodic-test>
    </define-basic-event>
    <define-basic-event name="stage1_unit3_never">
      <label>PT-101A, B, C: (PT-300 + IS-Barrier), found by no test</label>
      <exponential>
        <float value="3.7050000000000065e-09" />
        <system-mission-time />
      </exponential>
    </define-basic-event>
    <define-basic-event name="stage1_unit3_detected">
      <label>PT-101A, B, C: (PT-300 + IS-Barrier), detected</label>
      <GLM>
        <float value="0.0" />
        <float value="6.63e-07" />
        <float value="0.125" />
        <system-mission-time />
      </GLM>
    </define-basic-event>
    <define-basic-event name="stage1_common_proof">
      <label>PT-101A, B, C: common cause, hidden until a proof test</label>
      <periodic-test>
        <float value="5.305e-09" />
        <float value="0.15" />
        <float value="8760.0" />
        <float value="8760.0" />
        <system-mission-time />
      </periodic-test>
    </define-basic-event>
    <define-basic-event name="stage1_common_never">
      <label>PT-101A, B, C: common cause, found by no test</label>
      <exponential>
        <float value="1.9500000000000036e-10" />
        <system-mission-time />
      </exponential>
    </define-basic-event>
    <define-basic-event name="stage1_common_detected">
      <label>PT-101A, B, C: common cause, detected</label>
      <GLM>
        <float value="0.0" />
        <float value="1.7000000000000003e-08" />
        <float value="0.15" />
        <system-mission-time />
      </GLM>
    </define-basic-event>
    <define-basic-event name="stage2_unit1_proof">
      <label>PLC-1: Safety PLC, hidden until a proof test</label>
      <periodic-test>
        <float value="9.9e-09" />
        <float value="0.125" />
        <float value="17520.0" />
        <float value="17520.0" />
        <system-mission-time />
      </periodic-test>
    </define-basic-event>
    <define-basic-event name="stage2_unit1_never">
      <label>PLC-1: Safety PLC, found by no test</label>
      <exponential>
        <float value="1.000000000000001e-10" />
        <system-mission-time />
      </exponential>
    </define-basic-event>
    <define-basic-event name="stage2_unit1_detected">
      <label>PLC-1: Safety PLC, detected</label>
      <GLM>
        <float value="0.0" />
        <float value="1.4e-06" />
        <float value="0.125" />
        <system-mission-time />
      </GLM>
    </define-basic-event>
    <define-basic-event name="stage3_unit1_proof">
      <label>XV-1, 2: (SV-Solenoid + XV-Ball), hidden until a proof test</label>
      <periodic-test>
        <float value="8.1261e-07" />
        <float value="0.125" />
        <float value="8760.0" />
        <float value="8760.0" />
        <system-mission-time />
      </periodic-test>
    </define-basic-event>
    <define-basic-event name="stage3_unit1_never">
      <label>XV-1, 2: (SV-Solenoid + XV-Ball), found by no test</label>
      <exponential>
        <float value="6.039e-08" />
        <system-mission-time />
      </exponential>
    </define-basic-event>
    <define-basic-event name="stage3_unit2_proof">
      <label>XV-1, 2: (SV-Solenoid + XV-Ball), hidden until a proof test</label>
      <periodic-test>
        <float value="8.1261e-07" />
        <float value="0.125" />
        <float value="8760.0" />
        <float value="8760.0" />
        <system-mission-time />
      </periodic-test>
    </define-basic-event>
    <define-basic-event name="stage3_unit2_never">
      <label>XV-1, 2: (SV-Solenoid + XV-Ball), found by no test</label>
      <exponential>
        <float value="6.039e-08" />
        <system-mission-time />
      </exponential>
    </define-basic-event>
    <define-basic-event name="stage3_common_proof">
      <label>XV-1, 2: common cause, hidden until a proof test</label>
      <periodic-test>
        <float value="9.029000000000001e-08" />
        <float value="0.25" />
        <float value="8760.0" />
        <float value="8760.0" />
        <system-mission-time />
      </periodic-test>
    </define-basic-event>
    <define-basic-event name="stage3_common_never">
      <label>XV-1, 2: common cause, found by no test</label>
      <exponential>
        <float value="6.71e-09" />
        <system-mission-time />
      </exponential>
    </define-basic-event>
  </model-data>
</opsa-mef>
