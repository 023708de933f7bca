<?xml version='1.0' encoding='utf-8'?>
<opsa-mef>
  <define-fault-tree name="safety_function">
    <label>SIF-1; mission time 105120 h</label>
    <define-gate name="stage1_unit1_down">
      <label>PT-1A, B, C: Transmitter</label>
      <or>
        <basic-event name="stage1_unit1_proof" />
        <basic-event name="stage1_unit1_detected" />
      </or>
    </define-gate>
    <define-gate name="stage1_unit2_down">
      <label>PT-1A, B, C: Transmitter</label>
      <or>
        <basic-event name="stage1_unit2_proof" />
        <basic-event name="stage1_unit2_detected" />
      </or>
    </define-gate>
    <define-gate name="stage1_unit3_down">
      <label>PT-1A, B, C: Transmitter</label>
      <or>
        <basic-event name="stage1_unit3_proof" />
        <basic-event name="stage1_unit3_detected" />
      </or>
    </define-gate>
    <define-gate name="stage2_unit1_down">
      <label>PLC-1: Logic solver</label>
      <or>
        <basic-event name="stage2_unit1_proof" />
        <basic-event name="stage2_unit1_detected" />
      </or>
    </define-gate>
    <define-gate name="stage3_unit1_down">
      <label>XV-1: Valve</label>
      <basic-event name="stage3_unit1_proof" />
    </define-gate>
    <define-gate name="stage1_channels">
      <label>PT-1A, B, C: 2oo3 is lost</label>
      <atleast min="2">
        <gate name="stage1_unit1_down" />
        <gate name="stage1_unit2_down" />
        <gate name="stage1_unit3_down" />
      </atleast>
    </define-gate>
    <define-gate name="stage1">
      <label>PT-1A, B, C is down</label>
      <or>
        <gate name="stage1_channels" />
        <basic-event name="stage1_common_proof" />
        <basic-event name="stage1_common_detected" />
      </or>
    </define-gate>
    <define-gate name="stage2_channels">
      <label>PLC-1: 1oo1 is lost</label>
      <gate name="stage2_unit1_down" />
    </define-gate>
    <define-gate name="stage3_channels">
      <label>XV-1: 1oo1 is lost</label>
      <gate name="stage3_unit1_down" />
    </define-gate>
    <define-gate name="top">
      <label>The safety function is down</label>
      <or>
        <gate name="stage1" />
        <gate name="stage2_channels" />
        <gate name="stage3_channels" />
      </or>
    </define-gate>
  </define-fault-tree>
  <model-data>
    <define-basic-event name="stage1_unit1_proof">
      <label>PT-1A, B, C: Transmitter, hidden until a proof test</label>
      <periodic-test>
        <float value="7.6e-08" />
        <float value="0.125" />
        <float value="8760.0" />
        <float value="8760.0" />
        <system-mission-time />
      </periodic-test>
    </define-basic-event>
    <define-basic-event name="stage1_unit1_detected">
      <label>PT-1A, B, C: Transmitter, detected</label>
      <GLM>
        <float value="0.0" />
        <float value="2.535e-07" />
        <float value="0.125" />
        <system-mission-time />
      </GLM>
    </define-basic-event>
    <define-basic-event name="stage1_unit2_proof">
      <label>PT-1A, B, C: Transmitter, hidden until a proof test</label>
      <periodic-test>
        <float value="7.6e-08" />
        <float value="0.125" />
        <float value="8760.0" />
        <float value="8760.0" />
        <system-mission-time />
      </periodic-test>
    </define-basic-event>
    <define-basic-event name="stage1_unit2_detected">
      <label>PT-1A, B, C: Transmitter, detected</label>
      <GLM>
        <float value="0.0" />
        <float value="2.535e-07" />
        <float value="0.125" />
        <system-mission-time />
      </GLM>
    </define-basic-event>
    <define-basic-event name="stage1_unit3_proof">
      <label>PT-1A, B, C: Transmitter, hidden until a proof test</label>
      <periodic-test>
        <float value="7.6e-08" />
        <float value="0.125" />
        <float value="8760.0" />
        <float value="8760.0" />
        <system-mission-time />
      </periodic-test>
    </define-basic-event>
    <define-basic-event name="stage1_unit3_detected">
      <label>PT-1A, B, C: Transmitter, detected</label>
      <GLM>
        <float value="0.0" />
        <float value="2.535e-07" />
        <float value="0.125" />
        <system-mission-time />
      </GLM>
    </define-basic-event>
    <define-basic-event name="stage1_common_proof">
      <label>PT-1A, B, C: common cause, hidden until a proof test</label>
      <periodic-test>
        <float value="4e-09" />
        <float value="0.15" />
        <float value="8760.0" />
        <float value="8760.0" />
        <system-mission-time />
      </periodic-test>
    </define-basic-event>
    <define-basic-event name="stage1_common_detected">
      <label>PT-1A, B, C: common cause, detected</label>
      <GLM>
        <float value="0.0" />
        <float value="6.5e-09" />
        <float value="0.15" />
        <system-mission-time />
      </GLM>
    </define-basic-event>
    <define-basic-event name="stage2_unit1_proof">
      <label>PLC-1: Logic solver, hidden until a proof test</label>
      <periodic-test>
        <float value="1e-08" />
        <float value="0.125" />
        <float value="35040.0" />
        <float value="35040.0" />
        <system-mission-time />
      </periodic-test>
    </define-basic-event>
    <define-basic-event name="stage2_unit1_detected">
      <label>PLC-1: Logic solver, detected</label>
      <GLM>
        <float value="0.0" />
        <float value="1.4e-06" />
        <float value="0.125" />
        <system-mission-time />
      </GLM>
    </define-basic-event>
    <define-basic-event name="stage3_unit1_proof">
      <label>XV-1: Valve, hidden until a proof test</label>
      <periodic-test>
        <float value="9e-07" />
        <float value="0.125" />
        <float value="8760.0" />
        <float value="8760.0" />
        <system-mission-time />
      </periodic-test>
    </define-basic-event>
  </model-data>
</opsa-mef>
