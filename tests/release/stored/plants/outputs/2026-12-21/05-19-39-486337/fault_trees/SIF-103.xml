<?xml version='1.0' encoding='utf-8'?>
<opsa-mef>
  <define-fault-tree name="safety_function">
    <label>SIF-103; mission time 87600 h</label>
    <define-gate name="stage1_unit1_down">
      <label>LS-103: LS-Fork</label>
      <or>
        <basic-event name="stage1_unit1_proof" />
        <basic-event name="stage1_unit1_never" />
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
      <label>XV-3: XV-Butterfly</label>
      <or>
        <basic-event name="stage3_unit1_proof" />
        <basic-event name="stage3_unit1_never" />
      </or>
    </define-gate>
    <define-gate name="stage1_channels">
      <label>LS-103: 1oo1 is lost</label>
      <gate name="stage1_unit1_down" />
    </define-gate>
    <define-gate name="stage2_channels">
      <label>PLC-1: 1oo1 is lost</label>
      <gate name="stage2_unit1_down" />
    </define-gate>
    <define-gate name="stage3_channels">
      <label>XV-3: 1oo1 is lost</label>
      <gate name="stage3_unit1_down" />
    </define-gate>
    <define-gate name="top">
      <label>The safety function is down</label>
      <or>
        <gate name="stage1_channels" />
        <gate name="stage2_channels" />
        <gate name="stage3_channels" />
      </or>
    </define-gate>
  </define-fault-tree>
  <model-data>
    <define-basic-event name="stage1_unit1_proof">
      <label>LS-103: LS-Fork, hidden until a proof test</label>
      <periodic-test>
        <float value="2.66e-07" />
        <float value="0.125" />
        <float value="17520.0" />
        <float value="17520.0" />
        <system-mission-time />
      </periodic-test>
    </define-basic-event>
    <define-basic-event name="stage1_unit1_never">
      <label>LS-103: LS-Fork, found by no test</label>
      <exponential>
        <float value="1.4000000000000013e-08" />
        <system-mission-time />
      </exponential>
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
      <label>XV-3: XV-Butterfly, hidden until a proof test</label>
      <periodic-test>
        <float value="1.1475e-06" />
        <float value="0.125" />
        <float value="17520.0" />
        <float value="17520.0" />
        <system-mission-time />
      </periodic-test>
    </define-basic-event>
    <define-basic-event name="stage3_unit1_never">
      <label>XV-3: XV-Butterfly, found by no test</label>
      <exponential>
        <float value="2.0250000000000002e-07" />
        <system-mission-time />
      </exponential>
    </define-basic-event>
  </model-data>
</opsa-mef>
